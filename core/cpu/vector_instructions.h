// The vector instructions that C++ code names, where neither the compiler nor Highway would find them. Each is defined
// by its namesake in portable_instructions.h. They need CpuFeatures::runs_vector_code, and the functions that call them
// need SCORIA_VECTOR_CODE.
#pragma once

#if defined(__x86_64__)
#include "core/cpu/x86/vector_instructions.h"
#else
#include "core/cpu/aarch64/vector_instructions.h"
#endif
