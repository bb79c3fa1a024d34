#include "shader_jit/codegen/module_state.h"

#include <algorithm>
#include <bit>

#include "core/common/error.h"

namespace scoria::jit {

struct ValAccess {
  static Val make(LLVMValueRef value, Type type) {
    Val result;
    result.word_ = std::bit_cast<uint64_t>(value);
    result.type_ = type;
    return result;
  }
  static uint64_t word(Val a) { return a.word_; }
  static bool literal(Val a) { return a.literal_; }
};

namespace {

bool has_wide_masks() { return !cpu().mask_registers; }

LLVMValueRef splat_constant(LLVMValueRef scalar, uint32_t lanes) {
  if (lanes == 1) return scalar;
  LLVMValueRef elements[128];
  require(lanes <= std::size(elements), "too many lanes");
  std::fill_n(elements, lanes, scalar);
  return LLVMConstVector(elements, lanes);
}

LLVMTypeRef lane_type(Type type) {
  LLVMContextRef context = module_state().context;
  switch (type.kind) {
    case Kind::Void:
      return LLVMVoidTypeInContext(context);
    case Kind::Bool:
      return LLVMIntTypeInContext(context, type.is_vector() && has_wide_masks() ? 32 : 1);
    case Kind::F32:
      return LLVMFloatTypeInContext(context);
    case Kind::F64:
      return LLVMDoubleTypeInContext(context);
    case Kind::Ptr:
      return LLVMPointerTypeInContext(context, 0);
    default:
      return LLVMIntTypeInContext(context, type.bits());
  }
}

// `bits` is sign-extended to a lane of 128 bits when `negative`.
LLVMValueRef integer_constant(LLVMTypeRef type, uint64_t bits, bool negative) {
  const uint32_t width = LLVMGetIntTypeWidth(type);
  return LLVMConstInt(type, width < 64 ? bits & ((uint64_t{1} << width) - 1) : bits, negative && width > 64 ? 1 : 0);
}

Val adopt_literal(Val number, Type type) {
  const uint64_t word = ValAccess::word(number);
  const bool negative = number.type().is_signed() && static_cast<int64_t>(word) < 0;
  if (type.kind == Kind::F32 || type.kind == Kind::F64) {
    double real = negative ? static_cast<double>(static_cast<int64_t>(word)) : static_cast<double>(word);
    if (number.type().is_float()) real = std::bit_cast<double>(word);
    return wrap(splat_constant(LLVMConstReal(lane_type(type), real), type.lanes), type);
  }
  if (type.kind == Kind::F16) return convert(adopt_literal(number, kF32[type.lanes]), kF16);
  require(!number.type().is_float(), "a float literal where an integer is needed");
  if (!type.is_integer()) return constant_bits(type, word);
  return wrap(splat_constant(integer_constant(lane_type(type), word, negative), type.lanes), type);
}

template <typename Number>
Val vector_of(std::span<const Number> lanes, Type element) {
  std::vector<LLVMValueRef> elements;
  elements.reserve(lanes.size());
  for (const Number number : lanes) elements.push_back(raw(constant(element, number)));
  const auto count = static_cast<uint32_t>(elements.size());
  return wrap(count == 1 ? elements[0] : LLVMConstVector(elements.data(), count), element[count]);
}

}  // namespace

void misuse(const char* what) { throw Error(VK_ERROR_UNKNOWN, std::string("internal error in the compiler: ") + what); }

LLVMTypeRef llvm_type(Type type) {
  return type.is_vector() ? LLVMVectorType(lane_type(type), type.lanes) : lane_type(type);
}

Val wrap(LLVMValueRef value, Type type) { return ValAccess::make(value, type); }

bool is_literal(Val a) { return ValAccess::literal(a); }

LLVMValueRef raw(Val a) {
  require(a.present(), "an absent operand");
  return std::bit_cast<LLVMValueRef>(ValAccess::word(is_literal(a) ? adopt_literal(a, a.type()) : a));
}

Val wrap_condition(LLVMValueRef bits, uint32_t lanes) {
  if (lanes > 1 && has_wide_masks()) bits = LLVMBuildSExt(code(), bits, llvm_type(kBool[lanes]), "");
  return wrap(bits, kBool[lanes]);
}

LLVMValueRef raw_condition(Val mask) {
  require(mask.kind() == Kind::Bool, "a condition that is not Bool");
  LLVMValueRef value = raw(mask);
  if (!mask.is_vector() || !has_wide_masks()) return value;
  if (LLVMIsASExtInst(value) != nullptr && LLVMGetInstructionParent(value) == LLVMGetInsertBlock(code())) {
    return LLVMGetOperand(value, 0);
  }
  // The freeze stops LLVM from carrying i1 lanes between blocks, which it would pack into bytes and unpack again.
  if (LLVMIsConstant(value) == 0) value = LLVMBuildFreeze(code(), value, "");
  return LLVMBuildICmp(code(), LLVMIntSLT, value, LLVMConstNull(LLVMTypeOf(value)), "");
}

Val constant(Type type, Val number) {
  if (is_literal(number)) return adopt_literal(number, type);
  return broadcast(convert(number, type), type.lanes);
}

Val constant_bits(Type type, uint64_t bits) {
  if (type.kind == Kind::Ptr) {
    require(bits == 0, "a host address in generated code");
    return zero(type);
  }
  if (type.kind == Kind::Bool) return bits != 0 ? wrap(LLVMConstAllOnes(llvm_type(type)), type) : zero(type);
  LLVMValueRef lane = integer_constant(LLVMIntTypeInContext(module_state().context, type.bits()), bits, false);
  return wrap(splat_constant(LLVMConstBitCast(lane, lane_type(type)), type.lanes), type);
}

Val zero(Type type) { return wrap(LLVMConstNull(llvm_type(type)), type); }

Val constant_vector(std::span<const uint8_t> lanes) { return vector_of(lanes, kU8); }
Val constant_vector(std::span<const uint16_t> lanes) { return vector_of(lanes, kU16); }
Val constant_vector(std::span<const int32_t> lanes) { return vector_of(lanes, kI32); }
Val constant_vector(std::span<const uint32_t> lanes) { return vector_of(lanes, kU32); }
Val constant_vector(std::span<const float> lanes) { return vector_of(lanes, kF32); }

Val lane_indices(Type type) {
  std::vector<uint32_t> numbers(type.lanes);
  for (uint32_t i = 0; i < type.lanes; ++i) numbers[i] = i;
  return vector_of<uint32_t>(numbers, type.element());
}

std::optional<uint64_t> known_bits(Val a) {
  if (!a.present() || a.type().bits() > 64) return std::nullopt;
  LLVMValueRef value = raw(a);
  if (LLVMIsConstant(value) == 0) return std::nullopt;
  if (LLVMIsNull(value) != 0) return 0;
  if (a.is_vector()) {
    LLVMValueRef first = LLVMGetAggregateElement(value, 0);
    for (uint32_t i = 1; i < a.lanes(); ++i) {
      if (LLVMGetAggregateElement(value, i) != first) return std::nullopt;
    }
    if (first == nullptr) return std::nullopt;
    value = first;
  }
  if (LLVMIsAConstantFP(value) != nullptr) value = LLVMConstBitCast(value, llvm_type(unsigned_type(a.type().bits())));
  if (LLVMIsAConstantInt(value) == nullptr) return std::nullopt;
  const uint64_t bits = LLVMConstIntGetZExtValue(value);
  return a.kind() == Kind::Bool ? bits & 1 : bits;
}

void unify(Val& a, Val& b) {
  require(a.present() && b.present(), "an absent operand");
  if (is_literal(a) && is_literal(b)) {
    const bool take_b = a.type().is_float() != b.type().is_float() ? b.type().is_float() : b.kind() > a.kind();
    const Type type = take_b ? b.type() : a.type();
    a = adopt_literal(a, type);
    b = adopt_literal(b, type);
  } else if (is_literal(a)) {
    a = adopt_literal(a, b.type());
  } else if (is_literal(b)) {
    b = adopt_literal(b, a.type());
  }
  if (a.type() == b.type()) return;
  require(
      a.kind() == b.kind() || (a.type().is_integer() && b.type().is_integer() && a.type().bits() == b.type().bits()),
      "operands of different kinds");
  const Type type = Type{std::max(a.kind(), b.kind())}[std::max(a.lanes(), b.lanes())];
  a = coerce(a, type);
  b = coerce(b, type);
}

Val coerce(Val a, Type type) {
  if (is_literal(a)) return adopt_literal(a, type);
  require(a.type().bits() == type.bits(), "a value of the wrong width");
  return broadcast(bitcast(a, type.element()), type.lanes);
}

LLVMValueRef intrinsic(std::string_view name, std::initializer_list<LLVMTypeRef> overloads,
                       std::initializer_list<LLVMValueRef> arguments) {
  const unsigned id = LLVMLookupIntrinsicID(name.data(), name.size());
  require(id != 0, "an unknown intrinsic");
  std::vector<LLVMTypeRef> types(overloads);
  std::vector<LLVMValueRef> values(arguments);
  LLVMValueRef function = LLVMGetIntrinsicDeclaration(module_state().module, id, types.data(), types.size());
  return LLVMBuildCall2(code(), LLVMGlobalGetValueType(function), function, values.data(),
                        static_cast<unsigned>(values.size()), "");
}

Val by_register(Val a, Val b, FunctionRef<Val(Val a, Val b, uint32_t bits)> op) {
  const uint32_t lanes = a.lanes();
  const uint32_t padded = std::max(std::bit_ceil(lanes), 128 / a.type().bits());
  const uint32_t step = std::min(padded, cpu().register_bits / a.type().bits());
  std::vector<Val> parts;
  for (uint32_t first = 0; first < padded; first += step) {
    const auto piece = [&](Val whole) {
      if (lanes == 1) return broadcast(whole, step);
      return shuffle(whole, step, [&](int i) { return (first + static_cast<uint32_t>(i)) % lanes; });
    };
    const Val a_piece = piece(a);
    parts.push_back(op(a_piece, b.same_as(a) ? a_piece : piece(b), step * a.type().bits()));
  }
  const Val joined = concat(parts);
  return slice(joined, 0, joined.lanes() * lanes / padded);
}

LLVMBasicBlockRef new_block() {
  return LLVMAppendBasicBlockInContext(module_state().context, module_state().function->function, "");
}

LLVMValueRef frame_slot(LLVMTypeRef type, uint32_t alignment) {
  ModuleState& state = module_state();
  LLVMPositionBuilderBefore(state.allocas, LLVMGetBasicBlockTerminator(state.function->frame));
  LLVMValueRef slot = LLVMBuildAlloca(state.allocas, type, "");
  if (alignment != 0) LLVMSetAlignment(slot, alignment);
  return slot;
}

void add_attribute(LLVMValueRef function, std::string_view name, uint64_t value) {
  const unsigned kind = LLVMGetEnumAttributeKindForName(name.data(), name.size());
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateEnumAttribute(module_state().context, kind, value));
}

void define_function(LLVMValueRef function, FunctionRef<void()> body) {
  add_attribute(function, "nounwind");
  LLVMAddTargetDependentFunctionAttr(function, "prefer-vector-width", "512");
  LLVMAddTargetDependentFunctionAttr(function, "min-legal-vector-width", "512");
  LLVMAddTargetDependentFunctionAttr(function, "no-builtins", "");
  // A frame larger than a page must not step over the guard page.
  LLVMAddTargetDependentFunctionAttr(function, "probe-stack", "inline-asm");

  ModuleState& state = module_state();
  FunctionState* const caller = state.function;
  LLVMBasicBlockRef resume = LLVMGetInsertBlock(state.code);
  FunctionState callee;
  callee.function = function;
  state.function = &callee;
  callee.frame = new_block();
  callee.prologue_end = new_block();
  LLVMBasicBlockRef start = new_block();
  LLVMPositionBuilderAtEnd(state.code, callee.frame);
  LLVMBuildBr(state.code, callee.prologue_end);

  LLVMPositionBuilderAtEnd(state.code, start);
  body();
  LLVMPositionBuilderAtEnd(state.code, callee.prologue_end);
  LLVMBuildBr(state.code, start);

  state.function = caller;
  if (resume != nullptr) LLVMPositionBuilderAtEnd(state.code, resume);
}

}  // namespace scoria::jit
