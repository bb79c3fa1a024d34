// Proves that the workgroups of a dispatch give the same bits in any order, so that SCORIA_DETERMINISTIC can leave them
// in parallel. That holds where all memory that they write is either split among them by its addresses, or changed
// only by one kind of integer atomic whose result is not used.
#pragma once

#include <array>
#include <span>

#include "shader_jit/abi/resources.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// `shader` is not split into parts. False if in doubt.
bool workgroups_commute(const ir::Shader& shader, std::span<const SetLayout> set_layouts, const Resources& resources,
                        std::array<uint32_t, 3> base, std::array<uint32_t, 3> count);

}  // namespace scoria::jit
