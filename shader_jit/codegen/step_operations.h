// The intrinsics and packed operations that the interpreter runs lane by lane. Private to shader_jit/codegen.
#pragma once

#include <llvm/IR/Intrinsics.h>

#include <algorithm>
#include <span>

#include "shader_jit/codegen/llvm_operands.h"
#include "shader_jit/codegen/packed.h"
#include "shader_jit/interpreter/handlers.h"

namespace scoria::jit {

template <typename Key>
struct LaneStep {
  Key key;
  LaneOperation operation;
  Sign sign = Sign::Unsigned;  // of the operands
};

inline constexpr LaneStep<llvm::Intrinsic::ID> kIntrinsicSteps[] = {
    {llvm::Intrinsic::fma, LaneOperation::Fma},
    {llvm::Intrinsic::umin, LaneOperation::Min},
    {llvm::Intrinsic::umax, LaneOperation::Max},
    {llvm::Intrinsic::smin, LaneOperation::Min, Sign::Signed},
    {llvm::Intrinsic::smax, LaneOperation::Max, Sign::Signed},
    {llvm::Intrinsic::fabs, LaneOperation::Abs},
    {llvm::Intrinsic::abs, LaneOperation::Abs, Sign::Signed},
    {llvm::Intrinsic::sqrt, LaneOperation::Sqrt},
    {llvm::Intrinsic::floor, LaneOperation::Floor},
    {llvm::Intrinsic::ceil, LaneOperation::Ceil},
    {llvm::Intrinsic::trunc, LaneOperation::RoundTowardZero},
    {llvm::Intrinsic::roundeven, LaneOperation::RoundEven},
    {llvm::Intrinsic::copysign, LaneOperation::CopySign},
    {llvm::Intrinsic::uadd_sat, LaneOperation::AddSaturate},
    {llvm::Intrinsic::sadd_sat, LaneOperation::AddSaturate, Sign::Signed},
    {llvm::Intrinsic::usub_sat, LaneOperation::SubtractSaturate},
    {llvm::Intrinsic::ssub_sat, LaneOperation::SubtractSaturate, Sign::Signed},
    {llvm::Intrinsic::ctpop, LaneOperation::BitCount},
    {llvm::Intrinsic::bitreverse, LaneOperation::BitReverse},
    {llvm::Intrinsic::ctlz, LaneOperation::LeadingZeros},
    {llvm::Intrinsic::cttz, LaneOperation::TrailingZeros},
};

inline constexpr LaneStep<Packed> kPackedSteps[] = {
    {Packed::TruncateToInt, LaneOperation::TruncateToInt},
    {Packed::RoundToInt, LaneOperation::RoundToInt},
    {Packed::RoundBounded, LaneOperation::RoundToInt},
    {Packed::MultiplyHighU16, LaneOperation::MultiplyHigh},
    {Packed::MultiplyHighI16, LaneOperation::MultiplyHigh, Sign::Signed},
};

// Null if the table lacks the key.
template <typename Key>
const LaneStep<Key>* find_step(std::span<const LaneStep<Key>> table, Key key) {
  const auto found = std::ranges::find(table, key, &LaneStep<Key>::key);
  return found != table.end() ? &*found : nullptr;
}

}  // namespace scoria::jit
