// The NEON instructions that generated code names.
#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

Val on_two(const char* name, Type result, Val a, Val b) {
  return wrap(intrinsic(name, {llvm_type(result)}, {raw(a), raw(b)}), result);
}

// No product leaves 16 bits.
Val multiply_add_byte_pairs(Val a, Val b) {
  const Val x = bitcast(a, kU16);
  const Val y = bitcast(b, kI16);
  return add_saturate(as_signed(x & 0xff) * (y << 8 >> 8), as_signed(x >> 8) * (y >> 8));
}

Val multiply_add_word_pairs(Val a, Val b) {
  const Val products = mul_wide(as_signed(a), as_signed(b));
  return on_two("llvm.aarch64.neon.addp", kI32[4], slice(products, 0, 4), slice(products, 4, 4));
}

Val dot(Val a, Val b, Type result) {
  return wrap(intrinsic(result.is_signed() ? "llvm.aarch64.neon.sdot" : "llvm.aarch64.neon.udot",
                        {llvm_type(result), llvm_type(kU8[16])},
                        {raw(zero(result)), raw(bitcast(a, kU8)), raw(bitcast(b, kU8))}),
              result);
}

// The instruction saturates, and makes 0 of a NaN.
Val to_int(const char* name, Val a) {
  return wrap(intrinsic(name, {llvm_type(kI32[4]), llvm_type(a.type())}, {raw(a)}), kI32[4]);
}

Val to_int_or_lowest(const char* name, Val a) {
  return select(a < 0x1p31f, to_int(name, a), constant_bits(kI32[4], uint64_t{1} << 31));
}

Val pack(Val a, Val b, Type result) {
  const Type half = result.element()[a.lanes()];
  const char* const name = result.is_signed() ? "llvm.aarch64.neon.sqxtn" : "llvm.aarch64.neon.sqxtun";
  const auto narrow = [&](Val x) { return wrap(intrinsic(name, {llvm_type(half)}, {raw(x)}), half); };
  return concat(narrow(a), narrow(b));
}

Val look_up(Val table, Val indices) {
  LLVMValueRef bytes = raw(bitcast((indices & (table.lanes() - 1)) * 0x04040404 + 0x03020100, kU8));
  const auto part = [&](uint32_t i) { return raw(bitcast(slice(table, 4 * i, 4), kU8)); };
  const auto tbl = [](const char* name, std::initializer_list<LLVMValueRef> operands) {
    return bitcast(wrap(intrinsic(name, {llvm_type(kU8[16])}, operands), kU8[16]), kI32);
  };
  if (table.lanes() == 4) return tbl("llvm.aarch64.neon.tbl1", {part(0), bytes});
  if (table.lanes() == 8) return tbl("llvm.aarch64.neon.tbl2", {part(0), part(1), bytes});
  return tbl("llvm.aarch64.neon.tbl4", {part(0), part(1), part(2), part(3), bytes});
}

}  // namespace

Val packed_instruction(Packed operation, Type result, std::span<const Val> operands) {
  const Val a = operands[0];
  const Val b = operands.size() > 1 ? operands[1] : Val();
  switch (operation) {
    case Packed::MultiplyAddPairs8:
      return multiply_add_byte_pairs(a, b);
    case Packed::MultiplyAddPairs16:
      return multiply_add_word_pairs(a, b);
    case Packed::DotI8:
    case Packed::DotU8:
      return dot(a, b, result);
    case Packed::TruncateToInt:
      return to_int_or_lowest("llvm.aarch64.neon.fcvtzs", a);
    case Packed::RoundToInt:
      return to_int_or_lowest("llvm.aarch64.neon.fcvtns", a);
    case Packed::RoundBounded:
      return to_int("llvm.aarch64.neon.fcvtns", a);
    case Packed::PackI8:
    case Packed::PackU8:
    case Packed::PackI16:
    case Packed::PackU16:
      return pack(a, b, result);
    case Packed::Permute:
      return look_up(a, b);
    default:
      return {};
  }
}

void wait_for_earlier_instructions() {
  constexpr int kWholeSystem = 15;
  intrinsic("llvm.aarch64.isb", {}, {raw(kWholeSystem)});
}

}  // namespace scoria::jit
