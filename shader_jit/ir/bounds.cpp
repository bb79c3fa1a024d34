#include "shader_jit/ir/bounds.h"

#include <algorithm>
#include <bit>

namespace scoria::ir {
namespace {

constexpr int kMaxDepth = 8;

uint32_t saturated(uint64_t bound) { return static_cast<uint32_t>(std::min<uint64_t>(bound, ~0u)); }

// The bits that a product with a constant can have.
uint64_t possible_bits(const Shader& shader, Value value) {
  const bool is_multiple = shader[value].op == Op::Mul && shader.is_constant(shader.arg(value, 1));
  return is_multiple ? ~uint64_t{0} << std::countr_zero(static_cast<uint32_t>(shader[shader.arg(value, 1)].imm))
                     : ~uint64_t{0};
}

uint32_t bound_within(const Shader& shader, Value value, bool trusts_indices, int depth) {
  const Inst& inst = shader[value];
  const Reflection& r = shader.reflection;
  if (inst.type != Type::I32) return ~0u;
  if (shader.is_constant(value)) return static_cast<uint32_t>(inst.imm);
  if (inst.op == Op::Inspect && trusts_indices) return std::bit_cast<InspectInfo>(inst.imm).number - 1;
  if (inst.op == Op::LoadBuiltin && inst.builtin() == Builtin::SubgroupInvocation) return r.lanes - 1;
  if (inst.op == Op::LoadBuiltin && inst.builtin() == Builtin::SubgroupId && r.stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    return (r.workgroup_size[0] * r.workgroup_size[1] * r.workgroup_size[2] - 1) / r.lanes;
  }
  if (!is_arithmetic(inst.op) || inst.arg_count < 2 || depth == kMaxDepth) return ~0u;
  const auto of = [&](uint32_t from_end) {
    return bound_within(shader, shader.arg(value, inst.arg_count - from_end), trusts_indices, depth + 1);
  };
  return bound_of_result(shader, value, of(2), of(1));
}

}  // namespace

uint32_t bound_of_result(const Shader& shader, Value value, uint64_t a, uint64_t b) {
  using enum Op;
  const bool constant = shader.is_constant(shader.args(value).back());
  switch (shader[value].op) {
      // clang-format off
    case Add: case Or: case Xor: return saturated(a + b);
    case Mul: return saturated(a * b);
    case Shl: return constant ? saturated(a << (b % 32)) : ~0u;
    case LShr: return saturated(constant ? a >> (b % 32) : a);
    case UDiv: return saturated(constant && b != 0 ? a / b : a);
    case URem: return saturated(std::min(a, constant && b != 0 ? b - 1 : b));
    case And: return saturated(std::min(a, constant ? b & possible_bits(shader, shader.arg(value, 0)) : b));
    case UMin: return saturated(std::min(a, b));
    case UMax: case Select: return saturated(std::max(a, b));
    default: return ~0u;
      // clang-format on
  }
}

uint32_t upper_bound(const Shader& shader, Value value, bool trusts_indices) {
  return bound_within(shader, value, trusts_indices, 0);
}

}  // namespace scoria::ir
