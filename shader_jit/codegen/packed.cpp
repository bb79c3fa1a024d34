#include "shader_jit/codegen/packed.h"

#include <array>
#include <string>
#include <vector>

#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

Val sum_of_pairs(Val a) {
  const uint32_t lanes = a.lanes() / 2;
  const Val even = shuffle(a, lanes, [](int i) { return 2 * i; });
  return even + shuffle(a, lanes, [](int i) { return 2 * i + 1; });
}

// LLVM's own conversion is undefined out of range.
Val to_int_or_lowest(Val a, Type result) {
  const Val converted = wrap(LLVMBuildFPToSI(code(), raw(a), llvm_type(result), ""), result);
  return select(abs(a) < 0x1p31f, converted, constant_bits(result, uint64_t{1} << 31));
}

// Each 128 bits of the result hold those 128 bits of `a`, and then those of `b`.
Val pack(Val a, Val b, Type result) {
  const auto lanes = static_cast<int>(a.lanes());
  const auto run = static_cast<int>(128 / a.type().bits());
  const Val first = narrow_saturate(as_signed(a), result.element());
  const Val second = narrow_saturate(as_signed(b), result.element());
  return shuffle(first, second, result.lanes,
                 [=](int i) { return i / run % 2 * lanes + i / (2 * run) * run + i % run; });
}

Val portable_form(Packed operation, Type result, std::span<const Val> operands) {
  const Val a = operands[0];
  const Val b = operands.size() > 1 ? operands[1] : Val();
  switch (operation) {
    case Packed::Least:
      return select(a < b, a, b);
    case Packed::Greatest:
      return select(a > b, a, b);
    case Packed::MultiplyHighI16:
    case Packed::MultiplyHighU16:
      return convert(mul_wide(a, b) >> 16, result);
    case Packed::MultiplyAddPairs8:
      return narrow_saturate(sum_of_pairs(convert(as_unsigned(a), kI32) * convert(as_signed(b), kI32)), kI16);
    case Packed::MultiplyAddPairs16:
      return sum_of_pairs(mul_wide(as_signed(a), as_signed(b)));
    case Packed::DotI8:
    case Packed::DotU8: {
      const auto bytes = [&](Val x) { return convert(bitcast(x, result.is_signed() ? kI8 : kU8), result); };
      return sum_of_pairs(sum_of_pairs(bytes(a) * bytes(b)));
    }
    case Packed::TruncateToInt:
      return to_int_or_lowest(a, result);
    case Packed::RoundToInt:
    case Packed::RoundBounded:
      return to_int_or_lowest(round_even(a), result);
    case Packed::PackI8:
    case Packed::PackU8:
    case Packed::PackI16:
    case Packed::PackU16:
      return pack(a, b, result);
    case Packed::Permute:
      return permute_through_memory(a, b);
    case Packed::PermutePair:
      return permute_through_memory(concat(a, operands[2]), b);
  }
  misuse("an unknown packed operation");
}

Val interpreted_form(Packed operation, Type result, std::span<const Val> operands) {
  std::vector<LLVMTypeRef> types;
  std::vector<LLVMValueRef> values;
  for (const Val operand : operands) {
    types.push_back(llvm_type(operand.type()));
    values.push_back(raw(operand));
  }
  const auto count = static_cast<unsigned>(operands.size());
  LLVMTypeRef type = LLVMFunctionType(llvm_type(result), types.data(), count, 0);
  const std::string number = std::to_string(static_cast<int>(operation));
  const std::string name = "packed." + number + "." + std::to_string(result.lanes);
  LLVMValueRef function = LLVMGetNamedFunction(module_state().module, name.c_str());
  if (function == nullptr) {
    function = LLVMAddFunction(module_state().module, name.c_str(), type);
    LLVMAddTargetDependentFunctionAttr(function, std::string(kPackedAttribute).c_str(), number.c_str());
    // It has no effects, so a call whose result is not used is dropped.
    for (const char* attribute : {"memory", "nounwind", "willreturn"}) add_attribute(function, attribute);
    PackedFunction& known = module_state().packed_functions.emplace_back(
        PackedFunction{function, static_cast<uint8_t>(operation), result, {}});
    for (const Val operand : operands) known.operands.push_back(operand.type());
  }
  return wrap(LLVMBuildCall2(code(), type, function, values.data(), count, ""), result);
}

}  // namespace

Val packed(Packed operation, Type result, std::span<const Val> operands) {
  if (module_state().interpreted) return interpreted_form(operation, result, operands);
  const Val instruction = module_state().target.portable ? Val() : packed_instruction(operation, result, operands);
  return instruction.present() ? instruction : portable_form(operation, result, operands);
}

void define_packed_functions() {
  ModuleState& state = module_state();
  state.interpreted = false;
  state.target = compile_options().target;
  state.target.portable = true;
  LLVMClearInsertionPosition(code());
  for (const PackedFunction& known : state.packed_functions) {
    define_function(known.function, [&] {
      std::vector<Val> operands;
      for (const Type type : known.operands) {
        operands.push_back(wrap(LLVMGetParam(known.function, static_cast<unsigned>(operands.size())), type));
      }
      LLVMBuildRet(code(), raw(portable_form(static_cast<Packed>(known.operation), known.result, operands)));
    });
  }
}

Val packed_by_register(Packed operation, Val a, Val b, Type element) {
  return by_register(a, b.present() ? b : a, [&](Val x, Val y, uint32_t bits) {
    const std::array operands = {x, y};
    return packed(operation, element[bits / element.bits()], std::span(operands).first(b.present() ? 2 : 1));
  });
}

Val permute_through_memory(Val table, Val indices) {
  const Val memory = stack_memory(table.type().bytes());
  store(memory, table);
  return gather(kI32, memory, (indices & (table.lanes() - 1)) << 2);
}

}  // namespace scoria::jit
