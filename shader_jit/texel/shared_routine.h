// Image instructions as routines that all shaders share, one for each operation and state. They are made when a
// running shader first needs them, by the emitter that inlines accesses, and stay for the life of the process.
#pragma once

#include <array>
#include <cstdint>

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

struct ImageRequest;

// Stack memory for the arguments and results of any number of calls, one at a time.
Val make_image_call_frame(uint32_t lanes);

// Generates a call to the routine for the state that the descriptors hold at that moment; `request.state` is not used.
// Gives the U32 bits of the results. They are zeros for a null descriptor. If the routine cannot be compiled, the
// work fails.
std::array<Val, 4> call_image_routine(const ImageRequest& request, Val frame);

}  // namespace scoria::jit
