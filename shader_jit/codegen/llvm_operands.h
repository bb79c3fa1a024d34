// How the interpreter holds LLVM's values, and which of them an instruction's steps read. Private to
// shader_jit/codegen.
#pragma once

#include <llvm/IR/IntrinsicInst.h>

#include <algorithm>
#include <utility>

#include "shader_jit/codegen/value.h"
#include "shader_jit/interpreter/step_writer.h"

namespace scoria::jit {

enum class Sign : uint8_t { Unsigned, Signed };

// An integer of an odd width, a Bool included, is held in the next wider type with its other bits 0.
inline Type held_type(const llvm::Type* type, Sign sign = Sign::Unsigned) {
  if (const auto* const pair = llvm::dyn_cast<llvm::StructType>(type); pair != nullptr && pair->getNumElements() == 2) {
    type = pair->getElementType(0);  // of a compare-exchange, of which only the old value is used
  }
  const auto* const vector = llvm::dyn_cast<llvm::FixedVectorType>(type);
  const uint32_t lanes = vector != nullptr ? vector->getNumElements() : 1;
  if (lanes > UINT8_MAX) throw NotInterpretable{"a long vector"};
  const llvm::Type* const lane = type->getScalarType();
  if (lane->isFloatTy()) return kF32[lanes];
  if (lane->isDoubleTy()) return kF64[lanes];
  if (lane->isHalfTy()) return kF16[lanes];
  if (lane->isPointerTy()) return kU64[lanes];
  if (!lane->isIntegerTy() || lane->getIntegerBitWidth() > 64) throw NotInterpretable{"another type"};
  const uint32_t bits = lane->getIntegerBitWidth();
  if (sign == Sign::Unsigned) return unsigned_type(bits)[lanes];
  if (signed_type(bits).bits() != bits) throw NotInterpretable{"a signed integer of an odd width"};
  return signed_type(bits)[lanes];
}

inline Type held_type(const llvm::Value* value, Sign sign = Sign::Unsigned) {
  return held_type(value->getType(), sign);
}
inline Type as_bits(Type type) { return unsigned_type(type.bits())[type.lanes]; }
inline uint32_t lane_bytes(Type type) { return type.bits() / 8; }
inline uint32_t padded_lanes(Type type) { return (type.lanes + kChunkLanes - 1) / kChunkLanes * kChunkLanes; }
inline uint32_t slot_bytes(Type type) {
  return type.is_vector() ? padded_lanes(type) * lane_bytes(type) : sizeof(uint64_t);
}
inline bool is_bool(const llvm::Value* value) { return value->getType()->getScalarType()->isIntegerTy(1); }
inline bool is_mask(const llvm::Value* value) { return is_bool(value) && value->getType()->isVectorTy(); }

inline bool has_effect(const llvm::Instruction& instruction) {
  const auto* const call = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction);
  if (call != nullptr && call->getIntrinsicID() == llvm::Intrinsic::prefetch) return false;
  if (const auto* const read = llvm::dyn_cast<llvm::LoadInst>(&instruction)) return read->isAtomic();
  return instruction.isTerminator() || instruction.mayHaveSideEffects();
}

// Loads and stores take a constant offset with them.
inline std::pair<llvm::Value*, int32_t> split_address(llvm::Value* address) {
  auto* const sum = llvm::dyn_cast<llvm::GetElementPtrInst>(address);
  auto* const offset = sum != nullptr ? llvm::dyn_cast<llvm::ConstantInt>(sum->getOperand(1)) : nullptr;
  if (offset == nullptr || !offset->getValue().isSignedIntN(32) || !sum->getSourceElementType()->isIntegerTy(8)) {
    return {address, 0};
  }
  return {sum->getPointerOperand(), static_cast<int32_t>(offset->getSExtValue())};
}

// The scalar that a shuffle repeats, or null.
inline llvm::Value* broadcast_source(const llvm::Instruction& instruction) {
  const auto* const shuffle = llvm::dyn_cast<llvm::ShuffleVectorInst>(&instruction);
  const auto* const first =
      shuffle != nullptr ? llvm::dyn_cast<llvm::InsertElementInst>(shuffle->getOperand(0)) : nullptr;
  if (first == nullptr || !std::ranges::all_of(shuffle->getShuffleMask(), [](int lane) { return lane == 0; }))
    return {};
  const auto* const lane = llvm::dyn_cast<llvm::ConstantInt>(first->getOperand(2));
  return lane != nullptr && lane->isZero() ? first->getOperand(1) : nullptr;
}

// Calls `visit` with each value that the instruction's steps read.
template <typename Visit>
void for_each_input(llvm::Instruction& instruction, const Visit& visit) {
  if (llvm::Value* const scalar = broadcast_source(instruction)) return visit(scalar);
  if (auto* const read = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
    return visit(split_address(read->getPointerOperand()).first);
  }
  if (auto* const write = llvm::dyn_cast<llvm::StoreInst>(&instruction)) {
    visit(write->getValueOperand());
    return visit(split_address(write->getPointerOperand()).first);
  }
  for (llvm::Value* operand : instruction.operand_values()) visit(operand);
}

}  // namespace scoria::jit
