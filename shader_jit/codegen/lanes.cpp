// The functions of value.h that move values between lanes, and those on whole masks.
#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "shader_jit/codegen/module_state.h"
#include "shader_jit/codegen/packed.h"

namespace scoria::jit {
namespace {

Val poison(Type type) { return wrap(LLVMGetPoison(llvm_type(type)), type); }

// One lane as it is held in a vector.
LLVMValueRef lane_value(Val scalar, Type vector) {
  LLVMTypeRef lane = LLVMGetElementType(llvm_type(vector));
  return vector.kind == Kind::Bool ? LLVMBuildSExtOrBitCast(code(), raw(scalar), lane, "") : raw(scalar);
}

Val permute_words(Val table, Val indices) {
  const uint32_t native = cpu().register_lanes();
  const uint32_t reach = cpu().table_registers * native;
  if (table.lanes() > 4 * reach) return permute_through_memory(table, indices);
  if (cpu().pair_permutes && table.lanes() == 2 * native && indices.lanes() == native) {
    const std::array operands = {slice(table, 0, native), indices, slice(table, native, native)};
    return packed(Packed::PermutePair, indices.type(), operands);
  }
  if (table.lanes() > reach) {
    const uint32_t half = table.lanes() / 2;
    return select((indices & half) == 0, permute_words(slice(table, 0, half), indices),
                  permute_words(slice(table, half, half), indices));
  }
  const auto fill = [&](Val a) {
    return shuffle(a, std::max(native, a.lanes()), [&](int i) { return static_cast<uint32_t>(i) % a.lanes(); });
  };
  return by_register(indices, indices, [&](Val piece, Val /*unused*/, uint32_t /*bits*/) {
    const std::array operands = {fill(table), fill(piece)};
    return slice(packed(Packed::Permute, kI32[native], operands), 0, piece.lanes());
  });
}

// Without mask registers, halves are combined first, so that one instruction tests the rest.
Val fold_to_register(Val mask, Val (*combine)(Val, Val)) {
  while (!cpu().mask_registers && mask.lanes() > cpu().register_lanes() && mask.lanes() % 2 == 0) {
    const uint32_t half = mask.lanes() / 2;
    mask = combine(slice(mask, 0, half), slice(mask, half, half));
  }
  return mask;
}

LLVMTypeRef bit_field_type(uint32_t lanes) { return LLVMIntTypeInContext(module_state().context, lanes); }

LLVMValueRef bit_field(Val mask) {
  return LLVMBuildBitCast(code(), raw_condition(mask), bit_field_type(mask.lanes()), "");
}

}  // namespace

Val broadcast(Val a, uint32_t lanes) {
  if (a.lanes() == lanes) return a;
  require(!a.is_vector() && a.kind() != Kind::Ptr, "vectors of different lanes");
  if (const auto bits = known_bits(a)) return constant_bits(a.type()[lanes], *bits);
  const Val first = insert(poison(a.type()[lanes]), 0, a);
  return wrap(LLVMBuildShuffleVector(code(), raw(first), raw(poison(first.type())), raw(zero(kI32[lanes])), ""),
              first.type());
}

Val extract(Val a, Val lane) {
  if (!a.is_vector()) return a;
  LLVMValueRef value = LLVMBuildExtractElement(code(), raw(a), raw(lane), "");
  if (a.kind() == Kind::Bool) value = LLVMBuildTruncOrBitCast(code(), value, llvm_type(kBool), "");
  return wrap(value, a.type().element());
}

Val insert(Val a, Val lane, Val value) {
  value = coerce(value, a.type().element());
  if (!a.is_vector()) return value;
  return wrap(LLVMBuildInsertElement(code(), raw(a), lane_value(value, a.type()), raw(lane), ""), a.type());
}

Val make_vector(std::span<const Val> scalars) {
  const auto typed = std::ranges::find_if_not(scalars, is_literal);
  Val result = poison((typed == scalars.end() ? scalars[0] : *typed).type()[static_cast<uint32_t>(scalars.size())]);
  for (uint32_t i = 0; i < scalars.size(); ++i) result = insert(result, i, scalars[i]);
  return result;
}

Val shuffle(Val a, std::span<const int> lanes) { return shuffle(a, a, lanes); }

Val shuffle(Val a, Val b, std::span<const int> lanes) {
  unify(a, b);
  const auto count = static_cast<uint32_t>(lanes.size());
  const int width = static_cast<int>(a.lanes());
  const auto pick = [&](int lane) { return extract(lane < width ? a : b, std::max(lane, 0) % width); };
  if (count == 1) return pick(lanes[0]);
  if (width == 1) {
    if (a.same_as(b)) return broadcast(a, count);
    std::vector<Val> scalars;
    for (const int lane : lanes) scalars.push_back(pick(lane));
    return make_vector(scalars);
  }
  std::vector<LLVMValueRef> indices(count);
  LLVMTypeRef index_type = llvm_type(kI32);
  bool identity = count == a.lanes();
  for (uint32_t i = 0; i < count; ++i) {
    require(lanes[i] < 2 * width, "a shuffle from beyond the vectors");
    identity = identity && lanes[i] == static_cast<int>(i);
    indices[i] =
        lanes[i] < 0 ? LLVMGetPoison(index_type) : LLVMConstInt(index_type, static_cast<uint64_t>(lanes[i]), 0);
  }
  if (identity) return a;
  return wrap(LLVMBuildShuffleVector(code(), raw(a), raw(b), LLVMConstVector(indices.data(), count), ""),
              a.type()[count]);
}

Val slice(Val a, uint32_t first, uint32_t count) {
  return shuffle(a, count, [&](int i) { return a.is_vector() ? static_cast<int>(first) + i : 0; });
}

Val concat(Val a, Val b) {
  return shuffle(a, b, 2 * std::max(a.lanes(), b.lanes()), [](int i) { return i; });
}

Val concat(std::span<const Val> parts) {
  require(std::has_single_bit(parts.size()), "a concatenation of an odd number of parts");
  if (parts.size() == 1) return parts[0];
  const Val low = concat(parts.first(parts.size() / 2));
  return concat(low, concat(parts.last(parts.size() / 2)));
}

Val permute(Val table, Val indices) {
  require(std::has_single_bit(table.lanes()), "a table whose lanes are not a power of two");
  if (!table.is_vector()) return broadcast(table, indices.lanes());
  indices = convert(indices, kI32);
  if (!indices.is_vector()) return extract(table, indices & (table.lanes() - 1));
  if (table.kind() == Kind::Bool) return permute_words(convert(table, kI32), indices) != 0;
  const Val bits = as_unsigned(table);
  Val result = convert(as_unsigned(permute_words(convert(bits, kI32), indices)), bits.type());
  if (table.type().bits() == 64) result |= convert(permute_words(convert(bits >> 32, kI32), indices), kU64) << 32;
  return bitcast(result, table.type().element());
}

Val mask_bits(Val mask) {
  const Type type = mask.lanes() > 32 ? kU64 : kU32;
  if (const auto known = known_bits(mask)) return constant(type, *known != 0 ? ~uint64_t{0} >> (64 - mask.lanes()) : 0);
  const uint32_t native = cpu().register_lanes();
  if (!cpu().mask_registers && cpu().sign_bits && mask.lanes() > native && mask.lanes() % native == 0) {
    Val bits = zero(type);
    for (uint32_t first = 0; first < mask.lanes(); first += native) {
      bits |= convert(mask_bits(slice(mask, first, native)), type) << first;
    }
    return bits;
  }
  return wrap(LLVMBuildZExtOrBitCast(code(), bit_field(mask), llvm_type(type), ""), type);
}

Val unequal_bits(Val a, Val b) {
  LLVMValueRef field =
      LLVMBuildBitCast(code(), LLVMBuildICmp(code(), LLVMIntNE, raw(a), raw(b), ""), bit_field_type(a.lanes()), "");
  return wrap(LLVMBuildZExtOrBitCast(code(), field, llvm_type(kU32), ""), kU32);
}

Val mask_from_bits(Val bits, uint32_t lanes) {
  const Type type = lanes > 32 ? kU64 : kU32;
  bits = convert(bits, type);
  if (!cpu().mask_registers || lanes == 1 || known_bits(bits)) {
    const Val lane_bits = constant(type[lanes], 1) << lane_indices(type[lanes]);
    return (bits & lane_bits) == lane_bits;
  }
  LLVMValueRef field = LLVMBuildTruncOrBitCast(code(), raw(bits), bit_field_type(lanes), "");
  return wrap(LLVMBuildBitCast(code(), field, llvm_type(kBool[lanes]), ""), kBool[lanes]);
}

Val any(Val mask) {
  if (!mask.is_vector()) return mask;
  if (const auto known = known_bits(mask)) return constant_bits(kBool, *known);
  LLVMValueRef field = bit_field(fold_to_register(mask, operator|));
  return wrap(LLVMBuildICmp(code(), LLVMIntNE, field, LLVMConstNull(LLVMTypeOf(field)), ""), kBool);
}

Val all(Val mask) {
  if (!mask.is_vector()) return mask;
  if (const auto known = known_bits(mask)) return constant_bits(kBool, *known);
  LLVMValueRef field = bit_field(fold_to_register(mask, operator&));
  return wrap(LLVMBuildICmp(code(), LLVMIntEQ, field, LLVMConstAllOnes(LLVMTypeOf(field)), ""), kBool);
}

}  // namespace scoria::jit
