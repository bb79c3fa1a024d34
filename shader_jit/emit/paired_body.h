// Runs two vectors of invocations through a shader as one of twice the lanes. A loop whose iterations each wait for the
// last leaves most of the CPU idle; the second vector fills it. The results are those of two calls of emit_body().
#pragma once

#include <array>

#include "shader_jit/emit/body.h"

namespace scoria::jit {

// Whether the shader cannot tell, and runs faster so on the target. `hot`: it is known to run for long.
bool gains_from_pairing(const ir::Shader& shader, bool hot);

// One vector's arguments to emit_body().
struct BodyHalf {
  StageIo* io = nullptr;
  Val active;
  Val live;
};

// The shapes in `body` hold across both vectors, and its `io` is not used. One `active` may be empty.
// Returns the live lanes of each.
std::array<Val, 2> emit_paired_body(const Body& body, const std::array<BodyHalf, 2>& halves);

}  // namespace scoria::jit
