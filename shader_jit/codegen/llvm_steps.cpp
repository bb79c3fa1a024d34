// Translates a routine's LLVM IR into steps for the interpreter, an instruction at a time.
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/log.h"
#include "shader_jit/codegen/llvm_backend.h"
#include "shader_jit/codegen/llvm_large.h"
#include "shader_jit/codegen/llvm_operands.h"
#include "shader_jit/codegen/llvm_resume.h"
#include "shader_jit/codegen/step_operations.h"
#include "shader_jit/interpreter/handlers.h"
#include "shader_jit/interpreter/step_writer.h"

namespace scoria::jit {
namespace {

using llvm::BasicBlock;
using llvm::cast;
using llvm::dyn_cast;
using llvm::Instruction;
using llvm::isa;
using llvm::Value;
using Operation = LaneOperation;

class Translator {
 public:
  explicit Translator(llvm::Function& function) : function_(function) {}

  std::vector<std::byte> translate() {
    const llvm::ReversePostOrderTraversal<llvm::Function*> order(&function_);
    blocks_.assign(order.begin(), order.end());
    find_live_values();
    for (const llvm::GlobalVariable& global : function_.getParent()->globals()) add_table(global);
    for (size_t i = 0; i < blocks_.size(); ++i) {
      next_block_ = i + 1 < blocks_.size() ? blocks_[i + 1] : nullptr;
      translate_block(*blocks_[i]);
    }
    for (const auto& [jump, target] : jumps_) writer_.aim_jump(jump, starts_[target]);
    return writer_.finish(live_.size());
  }

  // After translate(). Of the blocks that start at `step`, all but the last are empty.
  void enter_at_step(uint32_t step) {
    const auto head =
        std::find_if(blocks_.rbegin(), blocks_.rend(), [&](auto* block) { return starts_[block] == step; });
    require(head != blocks_.rend(), "no block starts at the step");
    enter_at(function_, {std::move(live_)}, **head);
  }

 private:
  using Live = StepLayout::Value;

  void find_live_values() {
    std::vector<Instruction*> pending;
    for (BasicBlock* block : blocks_) {
      for (Instruction& instruction : *block) {
        if (!has_effect(instruction)) continue;
        live_[&instruction] = {};
        pending.push_back(&instruction);
      }
    }
    while (!pending.empty()) {
      Instruction* const user = pending.back();
      pending.pop_back();
      for_each_input(*user, [&](Value* input) {
        auto* const source = dyn_cast<Instruction>(input);
        if (source == nullptr) return;
        const auto [entry, is_new] = live_.try_emplace(source);
        ++entry->second.uses;
        entry->second.leaves_block |= source->getParent() != user->getParent() || isa<llvm::PHINode>(user);
        if (is_new) pending.push_back(source);
      });
    }
  }

  void add_table(const llvm::GlobalVariable& global) {
    std::vector<std::byte> bytes(global.getValueType()->getArrayNumElements());
    if (const auto* const data = dyn_cast<llvm::ConstantDataSequential>(global.getInitializer())) {
      std::memcpy(bytes.data(), data->getRawDataValues().data(), bytes.size());
    }
    const int32_t address = writer_.allocate_unshared(sizeof(void*));
    add(Operation::Add, kU64, address, kDataSlot, number(writer_.add_data(bytes)));
    constants_[&global] = address;
  }

  int32_t number(uint64_t bits) {
    return slot_of(llvm::ConstantInt::get(llvm::Type::getInt64Ty(function_.getContext()), bits));
  }

  static uint64_t lane_bits(const llvm::Constant* lane) {
    if (const auto* const integer = dyn_cast_or_null<llvm::ConstantInt>(lane)) return integer->getZExtValue();
    if (const auto* const real = dyn_cast_or_null<llvm::ConstantFP>(lane)) {
      return real->getValueAPF().bitcastToAPInt().getZExtValue();
    }
    if (lane != nullptr && (lane->isNullValue() || isa<llvm::UndefValue>(lane))) return 0;
    throw NotInterpretable{"another constant"};
  }

  // Constant expressions are what LLVM could not fold: addresses in tables, and casts between vectors.
  int32_t evaluate(llvm::ConstantExpr& expression) {
    Instruction* const instruction = expression.getAsInstruction();
    const std::unique_ptr<Instruction, llvm::ValueDeleter> owner(instruction);
    const int32_t result = writer_.allocate_unshared(slot_bytes(held_type(instruction)));
    translate_instruction(*instruction, result);
    return result;
  }

  int32_t slot_of(Value* value) {
    if (const auto* const instruction = dyn_cast<Instruction>(value)) return live_.find(instruction)->second.slot;
    if (const auto* const argument = dyn_cast<llvm::Argument>(value))
      return argument->getArgNo() == 0 ? kArgumentSlot : kCallableSlot;
    if (auto* const expression = dyn_cast<llvm::ConstantExpr>(value)) return evaluate(*expression);
    if (const auto known = constants_.find(value); known != constants_.end()) return known->second;
    const Type type = held_type(value);
    const auto* const whole = cast<llvm::Constant>(value);
    llvm::SmallVector<std::byte, 128> bytes(slot_bytes(type));
    for (uint32_t i = 0; i < type.lanes; ++i) {
      const uint64_t bits = lane_bits(value->getType()->isVectorTy() ? whole->getAggregateElement(i) : whole);
      std::memcpy(&bytes[size_t{i} * lane_bytes(type)], &bits, lane_bytes(type));
    }
    return constants_[value] = writer_.add_constant(bytes);
  }

  // Lasts until the end of the instruction.
  int32_t temporary(uint32_t bytes) { return temporaries_.emplace_back(writer_.allocate(bytes), bytes).first; }

  void add(Operation operation, Type type, int32_t result, int32_t a, int32_t b = 0, int32_t c = 0) {
    writer_.add(lane_handler(operation, type), {0, type.lanes, result, a, b, c});
  }
  void add(Movement movement, Type type, int32_t result, int32_t a, int32_t b = 0, int32_t c = 0) {
    writer_.add(movement_handler(movement, lane_bytes(type)), {0, type.lanes, result, a, b, c});
  }
  void add(Control control, int32_t count = 0, int32_t result = 0, int32_t a = 0, int32_t b = 0) {
    writer_.add(control_handler(control), {0, count, result, a, b, 0});
  }
  void move(Movement movement, uint32_t bytes, int32_t result, int32_t a, int32_t b = 0, int32_t c = 0) {
    writer_.add(movement_handler(movement, bytes), {0, static_cast<int32_t>(bytes), result, a, b, c});
  }
  void copy(Type type, int32_t to, int32_t from) { move(Movement::Copy, type.bytes(), to, from); }
  void convert(Type from, Type to, int32_t result, int32_t a) {
    writer_.add(conversion_handler(from, to.kind), {0, from.lanes, result, a, 0, 0});
  }

  // `value` with lanes of `to`, to which a scalar is broadcast.
  int32_t adapted(Value* value, Type to, Sign sign = Sign::Unsigned) {
    const Type from = held_type(value, sign);
    int32_t slot = slot_of(value);
    if (from.bits() != to.bits()) {
      const int32_t converted = temporary(slot_bytes(from.with_kind(to)));
      convert(from, to, converted, std::exchange(slot, converted));
    }
    if (from.lanes != to.lanes) {
      const int32_t lanes = temporary(slot_bytes(to));
      add(Movement::Broadcast, to, lanes, std::exchange(slot, lanes));
    }
    return slot;
  }

  void translate_block(BasicBlock& block) {
    starts_[&block] = writer_.position();
    for (Instruction& instruction : block) {
      const auto found = live_.find(&instruction);
      if (found == live_.end()) continue;
      Live& live = found->second;
      if (!instruction.getType()->isVoidTy()) {
        const uint32_t bytes = slot_bytes(held_type(&instruction));
        live.slot = live.leaves_block ? writer_.allocate_unshared(bytes) : writer_.allocate(bytes);
      }
      if (auto* const phi = dyn_cast<llvm::PHINode>(&instruction)) {
        copy(held_type(phi), live.slot, incoming_slot(*phi));
        continue;
      }
      if (instruction.isTerminator()) set_phis(block);
      translate_instruction(instruction, live.slot);
      for (const auto& [slot, bytes] : temporaries_) writer_.release(slot, bytes);
      temporaries_.clear();
      for_each_input(instruction, [&](Value* input) {
        if (!isa<Instruction>(input)) return;
        Live& source = live_.find(cast<Instruction>(input))->second;
        if (--source.uses == 0 && !source.leaves_block) writer_.release(source.slot, slot_bytes(held_type(input)));
      });
    }
  }

  int32_t incoming_slot(const llvm::PHINode& phi) {
    int32_t& slot = live_.find(&phi)->second.incoming_slot;
    if (slot == 0) slot = writer_.allocate_unshared(slot_bytes(held_type(&phi)));
    return slot;
  }

  void set_phis(BasicBlock& block) {
    for (BasicBlock* successor : llvm::successors(&block)) {
      for (llvm::PHINode& phi : successor->phis()) {
        if (!live_.contains(&phi)) continue;
        Value* const value = phi.getIncomingValueForBlock(&block);
        if (is_bool(value) || !isa<llvm::UndefValue>(value)) copy(held_type(&phi), incoming_slot(phi), slot_of(value));
      }
    }
  }

  void jump(Control control, BasicBlock* target, int32_t condition = 0) {
    if (control == Control::Jump && target == next_block_) return;
    jumps_.emplace_back(writer_.position(), target);
    add(control, 0, 0, condition);
  }

  void translate_branch(llvm::BranchInst& branch) {
    if (branch.isUnconditional()) return jump(Control::Jump, branch.getSuccessor(0));
    const bool falls_into_first = branch.getSuccessor(0) == next_block_;
    jump(falls_into_first ? Control::JumpUnless : Control::JumpIf, branch.getSuccessor(falls_into_first ? 1 : 0),
         slot_of(branch.getCondition()));
    jump(Control::Jump, branch.getSuccessor(falls_into_first ? 0 : 1));
  }

  void translate_switch(llvm::SwitchInst& choice) {
    const int32_t matches = temporary(slot_bytes(kU8));
    for (const auto& option : choice.cases()) {
      Value* const selector = choice.getCondition();
      add(Operation::Equal, held_type(selector), matches, slot_of(selector), slot_of(option.getCaseValue()));
      jump(Control::JumpIf, option.getCaseSuccessor(), matches);
    }
    jump(Control::Jump, choice.getDefaultDest());
  }

  void translate_comparison(llvm::CmpInst& comparison, int32_t result) {
    using enum llvm::CmpInst::Predicate;
    const Type type = held_type(comparison.getOperand(0), comparison.isSigned() ? Sign::Signed : Sign::Unsigned);
    const int32_t a = slot_of(comparison.getOperand(0));
    const int32_t b = slot_of(comparison.getOperand(1));
    switch (comparison.getPredicate()) {
      case ICMP_EQ:
      case FCMP_OEQ:
        return add(Operation::Equal, type, result, a, b);
      case ICMP_NE:
      case FCMP_UNE:
        return add(Operation::NotEqual, type, result, a, b);
      case ICMP_SLT:
      case ICMP_ULT:
      case FCMP_OLT:
        return add(Operation::Less, type, result, a, b);
      case ICMP_SLE:
      case ICMP_ULE:
      case FCMP_OLE:
        return add(Operation::LessOrEqual, type, result, a, b);
      case ICMP_SGT:
      case ICMP_UGT:
      case FCMP_OGT:
        return add(Operation::Less, type, result, b, a);
      case ICMP_SGE:
      case ICMP_UGE:
      case FCMP_OGE:
        return add(Operation::LessOrEqual, type, result, b, a);
      default:
        throw NotInterpretable{"another comparison"};
    }
  }

  void translate_cast(Instruction& instruction, int32_t result, Sign sign) {
    Value* const source = instruction.getOperand(0);
    const Type to = held_type(&instruction, held_type(source).is_float() ? sign : Sign::Unsigned);
    if (is_bool(source) && instruction.getOpcode() == Instruction::SExt) {
      Value* const zeros = llvm::Constant::getNullValue(instruction.getType());
      return add(Operation::Subtract, to, result, slot_of(zeros), adapted(source, to));
    }
    convert(held_type(source, sign), to, result, slot_of(source));
    if (to.is_integer() && instruction.getType()->getScalarSizeInBits() % to.bits() != 0) {
      add(Operation::And, to, result, result, slot_of(llvm::Constant::getAllOnesValue(instruction.getType())));
    }
  }

  // In memory and in a bitcast, a mask has one bit for each lane.
  static uint32_t packed_bytes(const Value* value) {
    const Type type = held_type(value);
    if (is_mask(value) && type.lanes > 64) throw NotInterpretable{"a long mask"};
    return is_mask(value) ? (type.lanes + 7) / 8 : type.bytes();
  }

  int32_t packed(Value* value) {
    if (!is_mask(value)) return slot_of(value);
    const int32_t bits = temporary(sizeof(uint64_t));
    add(Control::PackBools, held_type(value).lanes, bits, slot_of(value));
    return bits;
  }

  void translate_bitcast(Instruction& instruction, int32_t result) {
    Value* const source = instruction.getOperand(0);
    const uint32_t bytes = std::max(packed_bytes(source), packed_bytes(&instruction));
    if (is_mask(&instruction)) return add(Control::UnpackBools, held_type(&instruction).lanes, result, packed(source));
    if (is_mask(source)) return add(Control::PackBools, held_type(source).lanes, result, slot_of(source));
    move(Movement::Copy, bytes, result, slot_of(source));
  }

  void translate_load(llvm::LoadInst& read, int32_t result) {
    const auto [base, offset] = split_address(read.getPointerOperand());
    if (read.isAtomic()) return add(Movement::AtomicLoad, held_type(&read), result, slot_of(base), offset);
    const int32_t target = is_mask(&read) ? temporary(sizeof(uint64_t)) : result;
    move(Movement::Load, packed_bytes(&read), target, slot_of(base), offset);
    if (is_mask(&read)) add(Control::UnpackBools, held_type(&read).lanes, result, target);
    // A value that is saved for later may come from a slot that was never written.
    if (is_bool(&read) && !is_mask(&read)) add(Operation::And, kU8, result, result, number(1));
  }

  void translate_shuffle(llvm::ShuffleVectorInst& shuffle, int32_t result) {
    const Type type = held_type(&shuffle);
    if (Value* const scalar = broadcast_source(shuffle)) return add(Movement::Broadcast, type, result, slot_of(scalar));
    const auto bytes = static_cast<int32_t>(lane_bytes(type));
    const int32_t width = held_type(shuffle.getOperand(0)).lanes;
    const int32_t sources[] = {slot_of(shuffle.getOperand(0)), slot_of(shuffle.getOperand(1))};
    llvm::SmallVector<int32_t, 64> table(padded_lanes(type), sources[0]);
    llvm::SmallVector<int32_t, 64> run_starts;
    for (int32_t i = 0; i < type.lanes; ++i) {
      const int32_t lane = std::max(shuffle.getMaskValue(i), 0);
      table[i] = sources[lane / width] + lane % width * bytes;
      if (i == 0 || table[i] != table[i - 1] + bytes) run_starts.push_back(i);
    }
    if (run_starts.size() > 2)
      return add(Movement::Shuffle, type, result, writer_.add_data(std::as_bytes(std::span(table))));
    run_starts.push_back(type.lanes);
    for (size_t run = 0; run + 1 < run_starts.size(); ++run) {
      copy(type[run_starts[run + 1] - run_starts[run]], result + run_starts[run] * bytes, table[run_starts[run]]);
    }
  }

  // Moves one lane of a vector of `type` out of `source`, or into `result`.
  void translate_lane(Movement movement, Type type, int32_t result, int32_t source, Value* lane) {
    const auto* const known = dyn_cast<llvm::ConstantInt>(lane);
    if (known == nullptr) return add(movement, type, result, source, adapted(lane, kU32));
    (movement == Movement::Insert ? result : source) +=
        static_cast<int32_t>(known->getZExtValue() % type.lanes * lane_bytes(type));
    copy(type.element(), result, source);
  }

  void translate_atomic(llvm::AtomicRMWInst& update, int32_t result) {
    using Rmw = llvm::AtomicRMWInst;
    // In the order of AtomicStep.
    constexpr Rmw::BinOp kOrder[] = {Rmw::Xchg, Rmw::Add, Rmw::And,  Rmw::Or,  Rmw::Xor,
                                     Rmw::Min,  Rmw::Max, Rmw::UMin, Rmw::UMax};
    const auto* const found = std::ranges::find(kOrder, update.getOperation());
    if (found == std::end(kOrder)) throw NotInterpretable{"another atomic"};
    writer_.add(movement_handler(Movement::Atomic, lane_bytes(held_type(&update))),
                {0, static_cast<int32_t>(found - kOrder), result, slot_of(update.getPointerOperand()),
                 slot_of(update.getValOperand()), 0});
  }

  void translate_c_call(llvm::CallInst& call, int32_t result) {
    constexpr uint32_t kRegisters = 6;
    const auto in_register = [](const Value* value) { return value->getType()->isIntOrPtrTy(); };
    if (call.arg_size() > kRegisters || !std::all_of(call.arg_begin(), call.arg_end(), in_register) ||
        !(call.getType()->isVoidTy() || in_register(&call))) {
      throw NotInterpretable{"a call with other arguments"};
    }
    const int32_t arguments = temporary(kRegisters * sizeof(uint64_t));
    for (uint32_t i = 0; i < call.arg_size(); ++i) {
      convert(held_type(call.getArgOperand(i)), kU64, arguments + static_cast<int32_t>(8 * i),
              slot_of(call.getArgOperand(i)));
    }
    add(Control::Call, 0, call.getType()->isVoidTy() ? arguments : result, slot_of(call.getCalledOperand()), arguments);
    if (is_bool(&call)) add(Operation::And, kU8, result, result, number(1));
  }

  void translate_intrinsic(llvm::IntrinsicInst& call, int32_t result) {
    const auto in = [&](uint32_t i) { return i < call.arg_size() ? slot_of(call.getArgOperand(i)) : 0; };
    const auto first_type = [&](Sign sign = Sign::Unsigned) { return held_type(call.getArgOperand(0), sign); };
    switch (call.getIntrinsicID()) {
      case llvm::Intrinsic::readcyclecounter:
        return add(Control::CycleCount, 0, result);
      case llvm::Intrinsic::masked_load:
        return add(Movement::MaskedLoad, held_type(&call), result, in(0), in(1), in(2));
      case llvm::Intrinsic::masked_gather:
        return add(Movement::Gather, held_type(&call), result, in(0), in(1), in(2));
      case llvm::Intrinsic::masked_store:
        return add(Movement::MaskedStore, first_type(), 0, in(1), in(2), in(0));
      case llvm::Intrinsic::masked_scatter:
        return add(Movement::Scatter, first_type(), 0, in(1), in(2), in(0));
      default:
        break;
    }
    const auto* const step = find_step<llvm::Intrinsic::ID>(kIntrinsicSteps, call.getIntrinsicID());
    if (step == nullptr) throw NotInterpretable{"another intrinsic"};
    add(step->operation, first_type(step->sign), result, in(0), in(1), in(2));
  }

  void translate_packed(llvm::CallInst& call, int32_t result) {
    const auto operation =
        static_cast<Packed>(call.getCalledFunction()->getFnAttributeAsParsedInteger(kPackedAttribute));
    const auto in = [&](uint32_t i) { return i < call.arg_size() ? slot_of(call.getArgOperand(i)) : 0; };
    if (const auto* const step = find_step<Packed>(kPackedSteps, operation)) {
      return add(step->operation, held_type(call.getArgOperand(0), step->sign), result, in(0), in(1));
    }
    const Type type = held_type(call.getArgOperand(0));
    const auto add_paired = [&](StepHandler handler) {
      writer_.add(handler, {0, type.lanes, result, in(0), in(1), 0});
    };
    switch (operation) {
      case Packed::PackI8:
      case Packed::PackI16:
        return add_paired(pack_handler(held_type(&call, Sign::Signed).kind));
      case Packed::PackU8:
      case Packed::PackU16:
        return add_paired(pack_handler(held_type(&call).kind));
      case Packed::MultiplyAddPairs8:
      case Packed::MultiplyAddPairs16:
        return add_paired(multiply_add_pairs_handler(held_type(&call, Sign::Signed).kind));
      case Packed::Permute:
        return add(Movement::Permute, type, result, in(0), in(1), type.lanes);
      case Packed::PermutePair: {
        const int32_t table = temporary(2 * type.bytes());
        copy(type, table, in(0));
        copy(type, table + static_cast<int32_t>(type.bytes()), in(2));
        return add(Movement::Permute, type, result, table, in(1), 2 * type.lanes);
      }
      default:
        throw NotInterpretable{"another packed operation"};
    }
  }

  void translate_call(llvm::CallInst& call, int32_t result) {
    if (auto* const intrinsic = dyn_cast<llvm::IntrinsicInst>(&call)) return translate_intrinsic(*intrinsic, result);
    const llvm::Function* const callee = call.getCalledFunction();
    if (callee != nullptr && callee->hasFnAttribute(kPackedAttribute)) return translate_packed(call, result);
    translate_c_call(call, result);
  }

  void translate_instruction(Instruction& instruction, int32_t result) {
    const auto operand = [&](uint32_t i) { return instruction.getOperand(i); };
    const auto in = [&](uint32_t i) { return slot_of(operand(i)); };
    const auto binary = [&](Operation operation, Sign sign = Sign::Unsigned) {
      const Type type = held_type(&instruction, sign);
      const bool bitwise = instruction.isBitwiseLogicOp();
      if (!bitwise && type.bits() != instruction.getType()->getScalarSizeInBits())
        throw NotInterpretable{"an odd width"};
      add(operation, type, result, in(0), in(1));
    };
    switch (instruction.getOpcode()) {
      case Instruction::Add:
      case Instruction::FAdd:
        return binary(Operation::Add);
      case Instruction::Sub:
      case Instruction::FSub:
        return binary(Operation::Subtract);
      case Instruction::Mul:
      case Instruction::FMul:
        return binary(Operation::Multiply);
      case Instruction::UDiv:
      case Instruction::FDiv:
        return binary(Operation::Divide);
      case Instruction::SDiv:
        return binary(Operation::Divide, Sign::Signed);
      case Instruction::URem:
        return binary(Operation::Remainder);
      case Instruction::SRem:
        return binary(Operation::Remainder, Sign::Signed);
      case Instruction::Shl:
        return binary(Operation::ShiftLeft);
      case Instruction::LShr:
        return binary(Operation::ShiftRight);
      case Instruction::AShr:
        return binary(Operation::ShiftRight, Sign::Signed);
      case Instruction::And:
        return binary(Operation::And);
      case Instruction::Or:
        return binary(Operation::Or);
      case Instruction::Xor:
        return binary(Operation::Xor);
      case Instruction::FNeg:
        return add(Operation::Negate, held_type(&instruction), result, in(0));
      case Instruction::ICmp:
      case Instruction::FCmp:
        return translate_comparison(cast<llvm::CmpInst>(instruction), result);
      case Instruction::Select: {
        const Type type = as_bits(held_type(&instruction));
        return add(Operation::Select, type, result, adapted(operand(0), kU8[type.lanes]), in(1), in(2));
      }
      case Instruction::Trunc:
      case Instruction::ZExt:
      case Instruction::UIToFP:
      case Instruction::FPToUI:
      case Instruction::FPExt:
      case Instruction::FPTrunc:
      case Instruction::PtrToInt:
      case Instruction::IntToPtr:
        return translate_cast(instruction, result, Sign::Unsigned);
      case Instruction::SExt:
      case Instruction::SIToFP:
      case Instruction::FPToSI:
        return translate_cast(instruction, result, Sign::Signed);
      case Instruction::BitCast:
        return translate_bitcast(instruction, result);
      case Instruction::ExtractValue:
        if (!isa<llvm::AtomicCmpXchgInst>(operand(0)) || cast<llvm::ExtractValueInst>(instruction).getIndices()[0] != 0)
          break;
        [[fallthrough]];
      case Instruction::Freeze:
        return copy(held_type(&instruction), result, in(0));
      case Instruction::ShuffleVector:
        return translate_shuffle(cast<llvm::ShuffleVectorInst>(instruction), result);
      case Instruction::ExtractElement:
        return translate_lane(Movement::Extract, held_type(operand(0)), result, in(0), operand(1));
      case Instruction::InsertElement:
        copy(held_type(&instruction), result, in(0));
        return translate_lane(Movement::Insert, held_type(&instruction), result, in(1), operand(2));
      case Instruction::GetElementPtr: {
        if (instruction.getNumOperands() != 2 ||
            !cast<llvm::GEPOperator>(instruction).getSourceElementType()->isIntegerTy(8))
          break;
        const Type type = held_type(&instruction);
        const int32_t base = adapted(operand(0), type);
        return add(Operation::Add, type, result, base, adapted(operand(1), type, Sign::Signed));
      }
      case Instruction::Alloca: {
        const auto bytes = cast<llvm::AllocaInst>(instruction).getAllocationSize(function_.getDataLayout());
        if (!bytes) break;
        return add(Operation::Add, kU64, result, kFrameSlot,
                   number(writer_.allocate_unshared(std::max<uint64_t>(*bytes, 64))));
      }
      case Instruction::Load:
        return translate_load(cast<llvm::LoadInst>(instruction), result);
      case Instruction::Store: {
        const auto [base, offset] = split_address(operand(1));
        const uint32_t bytes = packed_bytes(operand(0));
        return move(Movement::Store, bytes, 0, slot_of(base), offset, packed(operand(0)));
      }
      case Instruction::AtomicRMW:
        return translate_atomic(cast<llvm::AtomicRMWInst>(instruction), result);
      case Instruction::AtomicCmpXchg:
        return add(Movement::CompareExchange, held_type(&instruction), result, in(0), in(1), in(2));
      case Instruction::Fence:
        return add(Control::Fence);
      case Instruction::Call:
        return translate_call(cast<llvm::CallInst>(instruction), result);
      case Instruction::Br:
        return translate_branch(cast<llvm::BranchInst>(instruction));
      case Instruction::Switch:
        return translate_switch(cast<llvm::SwitchInst>(instruction));
      case Instruction::Ret:
      case Instruction::Unreachable:
        return add(Control::Return);
      default:
        break;
    }
    throw NotInterpretable{instruction.getOpcodeName()};
  }

  llvm::Function& function_;
  StepWriter writer_;
  std::vector<BasicBlock*> blocks_;  // those that can be reached, each after its dominators
  BasicBlock* next_block_ = nullptr;
  llvm::DenseMap<const Instruction*, Live> live_;
  llvm::DenseMap<const Value*, int32_t> constants_;
  llvm::DenseMap<const BasicBlock*, uint32_t> starts_;
  std::vector<std::pair<uint32_t, BasicBlock*>> jumps_;
  std::vector<std::pair<int32_t, uint32_t>> temporaries_;
};

void promote_variables(llvm::Function& function) {
  std::vector<llvm::AllocaInst*> variables;
  for (Instruction& instruction : function.getEntryBlock()) {
    auto* const variable = dyn_cast<llvm::AllocaInst>(&instruction);
    if (variable != nullptr && llvm::isAllocaPromotable(variable)) variables.push_back(variable);
  }
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(variables, dominators);
}

// The interpreter has one frame, so outlined functions are inlined.
void flatten(llvm::Function& function) {
  inline_calls(function);
  if (!is_too_large_to_optimise(function)) promote_variables(function);
}

}  // namespace

std::vector<std::byte> translate_to_steps(LLVMValueRef routine) {
  llvm::Function& function = *llvm::unwrap<llvm::Function>(routine);
  try {
    flatten(function);
    return Translator(function).translate();
  } catch (const NotInterpretable& refusal) {
    log_message(LogLevel::Debug, "a routine is compiled at once, as it has %s", refusal.reason);
    return {};
  }
}

void resume_at_step(LLVMValueRef routine, uint32_t step) {
  llvm::Function& function = *llvm::unwrap<llvm::Function>(routine);
  try {
    flatten(function);
    Translator translator(function);
    translator.translate();
    translator.enter_at_step(step);
    define_packed_functions();
    inline_calls(function);
  } catch (const NotInterpretable& refusal) {
    misuse(refusal.reason);
  }
  for (llvm::Function& other : llvm::make_early_inc_range(*function.getParent())) {
    if (&other != &function && !other.isDeclaration()) other.deleteBody();
  }
}

}  // namespace scoria::jit
