// Finds loops that are worth unrolling in full.
#pragma once

#include <cstdint>
#include <span>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

struct Unrolling {
  uint32_t copies = 0;  // of the body, by the end of which the loop has certainly been left; 0: keep the loop
  uint32_t instructions = 0;
};

// `source` is being copied to `target`, and `map` gives the copies of the values defined before `loop`.
Unrolling plan_unrolling(const Shader& source, Value loop, const Shader& target, std::span<const Value> map);

}  // namespace scoria::ir
