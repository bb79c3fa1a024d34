// Hints to the CPU and to the C++ compiler. None changes a result.
#pragma once

// Makes the compiler hold `value` in a vector register, and forget what it knows about it.
#define SCORIA_OPAQUE_VECTOR(value) asm("" : "+x"(value))

namespace scoria {

// For each turn of a loop that polls.
inline void pause_cpu() { __builtin_ia32_pause(); }

}  // namespace scoria
