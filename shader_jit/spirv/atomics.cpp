#include "shader_jit/spirv/atomics.h"

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::Op;

std::optional<ir::AtomicOp> atomic_op(Op opcode) {
  using enum ir::AtomicOp;
  switch (opcode) {
    case Op::OpAtomicLoad:
      return Load;
    case Op::OpAtomicStore:
      return Store;
    case Op::OpAtomicExchange:
      return Exchange;
    case Op::OpAtomicCompareExchange:
      return CompareExchange;
    case Op::OpAtomicIIncrement:
    case Op::OpAtomicIDecrement:
    case Op::OpAtomicIAdd:
    case Op::OpAtomicISub:
      return Add;
    case Op::OpAtomicSMin:
      return SMin;
    case Op::OpAtomicUMin:
      return UMin;
    case Op::OpAtomicSMax:
      return SMax;
    case Op::OpAtomicUMax:
      return UMax;
    case Op::OpAtomicAnd:
      return And;
    case Op::OpAtomicOr:
      return Or;
    case Op::OpAtomicXor:
      return Xor;
    case Op::OpAtomicFAddEXT:
      return FAdd;
    case Op::OpAtomicFMinEXT:
      return FMin;
    case Op::OpAtomicFMaxEXT:
      return FMax;
    default:
      return std::nullopt;
  }
}

}  // namespace

Expr Atomics::atomic(const Object& target, ir::AtomicOp op, Type type, Expr value, Expr comparator) {
  if (target.type->kind == Kind::Pointer && target.type->storage == spv::StorageClass::Image) {
    return lowering_.images.image_atomic(
        target, op, op == ir::AtomicOp::Load ? expr(builder_.constant(type, 0)) : value, comparator);
  }
  return lowering_.memory.access_memory(ir::Op::Atomic, lowering_.memory.pointer(target), type, {.atomic = op},
                                        {value.value, comparator.value})[0];
}

// The first guess is zero, which is also what an access that does not happen returns.
Expr Atomics::flushing_atomic(const Object& target, ir::AtomicOp op, Expr value) {
  const Expr zero = value.as_integer().pattern(0);
  const uint32_t result = builder_.add_variable({zero.type()});
  builder_.begin_life(result);
  const ir::Value done = builder_.begin_block();
  const Expr guess = expr(builder_.begin_loop({&zero.value, 1})[0]);
  const Expr old = widen(guess.as(value.type()));
  const Expr combined = op == ir::AtomicOp::FAdd   ? old + widen(value)
                        : op == ir::AtomicOp::FMin ? smaller_number(old, widen(value))
                                                   : larger_number(old, widen(value));
  const Expr wanted = flush_denormal(convert_float(combined, value.type())).as_integer();
  const Expr found = atomic(target, ir::AtomicOp::CompareExchange, zero.type(), wanted, guess);
  lowering_.control_flow.store_variable(result, {found});
  builder_.begin_if(equal(found, guess).value);
  builder_.break_to(done);
  builder_.end_if();
  builder_.end_loop({&found.value, 1});
  builder_.end_block();
  return lowering_.control_flow.load_variable(result)[0].as(value.type());
}

bool Atomics::lower() {
  const std::optional<ir::AtomicOp> op = atomic_op(inst_.opcode);
  if (!op) return false;
  const bool is_store = inst_.opcode == Op::OpAtomicStore;
  lowering_.inspections.inspect_order(is_store ? 2 : 4);
  Expr value = expr(ir::kNone);
  Expr comparator = expr(ir::kNone);
  const Type type = is_store ? scalar(3).type() : result_type().scalar;
  switch (inst_.opcode) {
    case Op::OpAtomicLoad:
      break;
    case Op::OpAtomicStore:
      value = scalar(3);
      break;
    case Op::OpAtomicIIncrement:
      value = expr(builder_.number(type, 1));
      break;
    case Op::OpAtomicIDecrement:
      value = expr(builder_.number(type, -1));
      break;
    case Op::OpAtomicISub:
      value = -scalar(5);
      break;
    case Op::OpAtomicCompareExchange:
      value = scalar(6);
      comparator = scalar(7);
      break;
    default:
      value = scalar(5);
  }
  const bool takes_floats = *op <= ir::AtomicOp::Exchange || *op >= ir::AtomicOp::FAdd;
  const bool takes_integers = *op < ir::AtomicOp::FAdd;
  require((ir::is_float(type) ? takes_floats : takes_integers && (type == Type::I32 || type == Type::I64)) &&
              (value.value == ir::kNone || value.type() == type) &&
              (comparator.value == ir::kNone || comparator.type() == type),
          "the atomic operation does not take this type");

  const Object target = operand(is_store ? 0 : 2);
  const bool flushes = *op >= ir::AtomicOp::FAdd && lowering_.floats.flushes_denormals(type);
  const Expr old = flushes ? flushing_atomic(target, *op, value) : atomic(target, *op, type, value, comparator);
  if (!is_store) define({old});
  return true;
}

}  // namespace scoria::spirv
