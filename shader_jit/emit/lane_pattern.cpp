#include "shader_jit/emit/lane_pattern.h"

#include "shader_jit/ir/fold.h"

namespace scoria::jit {
namespace {

template <typename Value>
std::optional<LanePattern> by_lane(const Value& value) {
  LanePattern pattern;
  for (uint32_t lane = 0; lane < pattern.size(); ++lane) {
    const uint64_t difference = value(lane);
    if (difference > UINT16_MAX) return std::nullopt;
    pattern[lane] = static_cast<uint16_t>(difference);
  }
  return pattern;
}

}  // namespace

std::optional<LanePattern> pattern_of_stride(int64_t stride) {
  return by_lane([&](uint32_t lane) { return static_cast<uint64_t>(stride * lane); });
}

std::optional<LanePattern> combine_patterns(ir::Op op, const LanePattern& a, const LanePattern& b,
                                            std::optional<uint32_t> constant) {
  using enum ir::Op;
  const auto folded = [&](ir::Op how) {
    return by_lane([&](uint32_t lane) {
      return ir::fold(how, ir::Type::I32, ir::Type::I32, a[lane], constant.value_or(b[lane]));
    });
  };
  constexpr LanePattern kUniform{};
  if (a == kUniform && b == kUniform) return kUniform;
  switch (op) {
    case Add:
    case Or:
      return by_lane([&](uint32_t lane) { return uint64_t{a[lane]} + b[lane]; });
    case Sub:
      return constant ? a : folded(Sub);
    case UMin:
    case UMax:
    case SMin:
    case SMax:
      return b == kUniform ? std::optional(a) : std::nullopt;
    case Mul:
    case Shl:
    case LShr:
    case AShr:
    case UDiv:
    case SDiv:
    case URem:
    case SRem:
    case And:
      return constant ? folded(op) : std::nullopt;
    default:
      return std::nullopt;
  }
}

bool follows_stride(const LanePattern& pattern, int32_t stride, uint32_t run_length, uint32_t lanes) {
  for (uint32_t lane = 1; lane < lanes; ++lane) {
    if (lane % run_length != 0 && pattern[lane] - pattern[lane - 1] != stride) return false;
  }
  return true;
}

}  // namespace scoria::jit
