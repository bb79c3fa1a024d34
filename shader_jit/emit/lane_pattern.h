// Guesses at how an integer differs between the lanes of a vector, where that is not by a constant step. Kernels that
// share a block of data among a few invocations make such addresses, from quotients and remainders of their index.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Each lane's value less the first lane's.
using LanePattern = std::array<uint16_t, 16>;

// Absent if the stride is negative or too large.
std::optional<LanePattern> pattern_of_stride(int64_t stride);

// The pattern of `a op b`, supposing that the first lane starts a block. `constant` is b, if that is one.
std::optional<LanePattern> combine_patterns(ir::Op op, const LanePattern& a, const LanePattern& b,
                                            std::optional<uint32_t> constant);

// Whether the first `lanes` lanes step by `stride` within each run.
bool follows_stride(const LanePattern& pattern, int32_t stride, uint32_t run_length, uint32_t lanes);

}  // namespace scoria::jit
