// Hints to the CPU and to the C++ compiler. None changes a result.
#pragma once

// Makes the compiler hold `value` in a vector register, and forget what it knows about it.
#if defined(__x86_64__)
#define SCORIA_OPAQUE_VECTOR(value) asm("" : "+x"(value))
#else
#define SCORIA_OPAQUE_VECTOR(value) asm("" : "+w"(value))
#endif

namespace scoria {

// For each turn of a loop that polls.
inline void pause_cpu() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#else
  // `yield` takes no time on a core with one thread.
  asm volatile("isb");
#endif
}

}  // namespace scoria
