#include "shader_jit/ir/builder.h"

#include <algorithm>
#include <array>
#include <utility>

#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/limits.h"

namespace scoria::ir {
namespace {

constexpr const char* kWrongType = "an operand has the wrong type";

bool is_word(Type type) { return type == Type::I32 || type == Type::I64; }
bool is_full_float(Type type) { return type == Type::F32 || type == Type::F64; }
bool is_comparison(Op op) { return op >= Op::Equal && op <= Op::FLessEqual; }
bool takes_floats(Op op) {
  return (op >= Op::FAdd && op <= Op::RoundEven) || (op >= Op::FEqual && op <= Op::FLessEqual);
}

uint32_t operand_count(Op op) {
  if (op == Op::Fma || op == Op::Select) return 3;
  const bool unary = (op >= Op::Not && op <= Op::TrailingZeros) || (op >= Op::FNeg && op <= Op::RoundEven);
  return unary || op > Op::Select ? 1 : 2;
}

bool is_commutative(Op op) {
  switch (op) {
    case Op::Add:
    case Op::Mul:
    case Op::UMulHigh:
    case Op::SMulHigh:
    case Op::UDotBytes:
    case Op::SDotBytes:
    case Op::UMin:
    case Op::UMax:
    case Op::SMin:
    case Op::SMax:
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::FAdd:
    case Op::FMul:
    case Op::Fma:
    case Op::Equal:
    case Op::NotEqual:
    case Op::FEqual:
    case Op::FNotEqual:
      return true;
    default:
      return false;
  }
}

bool can_convert(Op op, Type to, Type from) {
  const bool integers = is_integer(to) && is_integer(from);
  switch (op) {
    case Op::ZExt:
    case Op::SExt:
      return integers && to >= from;
    case Op::Trunc:
      return integers && to <= from;
    case Op::Bitcast:
      return bit_width(to) == bit_width(from) && bit_width(to) > 1;
    case Op::FConvert:
      return is_float(to) && is_float(from) && (to == from || to == Type::F32 || from == Type::F32);
    case Op::SToF:
    case Op::UToF:
      return is_full_float(to) && is_word(from);
    default:
      return is_word(to) && is_full_float(from);
  }
}

uint32_t result_count(Op op, std::span<const Value> args, uint64_t imm) {
  switch (op) {
    case Op::Load:
      return std::bit_cast<MemoryInfo>(imm).count;
    case Op::ImageSample:
      return args[static_cast<size_t>(ImageArg::Dref)] != kNone ? 1 : 4;
    case Op::ImageGather:
    case Op::ImageFetch:
    case Op::ImageRead:
    case Op::ImageSize:
      return 4;
    case Op::ImageAtomic:
    case Op::ImageLevels:
    case Op::ImageSamples:
      return 1;
    case Op::ImageLod:
      return 2;
    default:
      return 0;
  }
}

}  // namespace

Builder::Builder(Shader& shader) : shader_(shader), table_(256, kNone) {
  shader_.insts.clear();
  shader_.operands.clear();
  shader_.regions.clear();
  push_frame(kNone, new_region());
  create(Op::Const, Type::Void, {}, 0, 0);
}

void Builder::finish() {
  terminate(kRootRegion, reachable(), {});
  insert_spills();
}

Value Builder::create(Op op, Type type, std::span<const Value> args, uint64_t imm, uint8_t flags) {
  require_within(shader_.insts.size() + 1, kMaxInstructions, "the shader has too many instructions after inlining");
  const auto value = static_cast<Value>(shader_.insts.size());
  shader_.insts.push_back({.op = op, .type = type, .flags = flags, .line = line_, .imm = imm});
  region_of_.push_back(kRootRegion);
  set_args(value, args);
  return value;
}

void Builder::set_args(Value value, std::span<const Value> args) {
  shader_.insts[value].first_arg = static_cast<uint32_t>(shader_.operands.size());
  shader_.insts[value].arg_count = static_cast<uint32_t>(args.size());
  for (const Value arg : args) shader_.operands.push_back(arg);
}

void Builder::append_to(RegionId region, Value value) {
  shader_.regions[region].push_back(value);
  region_of_[value] = region;
}

Value& Builder::table_entry(Op op, Type type, std::span<const Value> args, uint64_t imm, uint8_t flags) {
  constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = (imm ^ (imm >> 32)) * kMultiplier + (static_cast<uint64_t>(op) << 8) + static_cast<uint64_t>(type);
  for (const Value arg : args) hash = std::rotl(hash * kMultiplier, 23) + arg;
  const size_t mask = table_.size() - 1;
  for (size_t i = (hash * kMultiplier) >> 36;; ++i) {
    Value& entry = table_[i & mask];
    const Inst& inst = shader_[entry];
    if (entry == kNone || (inst.op == op && inst.type == type && inst.imm == imm && inst.flags == flags &&
                           std::ranges::equal(args, shader_.args(entry)))) {
      return entry;
    }
  }
}

void Builder::grow_table() {
  if (++table_load_ * 2 < table_.size()) return;
  const Values old = std::exchange(table_, Values(table_.size() * 4, kNone));
  for (const Value value : old) {
    const Inst& inst = shader_[value];
    if (value != kNone) table_entry(inst.op, inst.type, shader_.args(value), inst.imm, inst.flags) = value;
  }
}

Value Builder::constant(Type type, uint64_t bits) {
  require(bit_width(type) != 0, kWrongType);
  bits &= type_mask(type);
  Value& entry = table_entry(Op::Const, type, {}, bits, 0);
  if (entry != kNone) return entry;
  const Value value = entry = create(Op::Const, type, {}, bits, 0);
  grow_table();
  return value;
}

Value Builder::number(Type type, double value) {
  return constant(type, is_float(type) ? float_bits(type, value) : static_cast<uint64_t>(static_cast<int64_t>(value)));
}

Value Builder::op(Op op, Value a, Value b, Value c, uint8_t flags) {
  if (op == Op::Select) {
    require(type(a) == Type::Bool && type(b) == type(c) && bit_width(type(b)) != 0, kWrongType);
    return arithmetic(op, type(b), a, b, c, 0);
  }
  const Type operand = type(a);
  const uint32_t count = operand_count(op);
  const bool logical = op == Op::And || op == Op::Or || op == Op::Xor || op == Op::Not;
  require(takes_floats(op) ? is_float(operand) : is_integer(operand) || (logical && operand == Type::Bool), kWrongType);
  require(type(b) == (count > 1 ? operand : Type::Void) && type(c) == (count > 2 ? operand : Type::Void), kWrongType);
  if (operand == Type::F16) {
    for (Value* arg : {&a, &b, &c}) {
      if (*arg != kNone) *arg = convert(Op::FConvert, Type::F32, *arg);
    }
    const Value wide = this->op(op, a, b, c);
    return is_comparison(op) ? wide : convert(Op::FConvert, Type::F16, wide);
  }
  return arithmetic(op, is_comparison(op) ? Type::Bool : operand, a, b, c, flags);
}

Value Builder::convert(Op op, Type type, Value a) {
  require(can_convert(op, type, this->type(a)), kWrongType);
  return type == this->type(a) ? a : arithmetic(op, type, a, kNone, kNone, 0);
}

Value Builder::arithmetic(Op op, Type type, Value a, Value b, Value c, uint8_t flags) {
  if (is(a, Op::Const) && is(b, Op::Const) && is(c, Op::Const)) {
    return constant(type, fold(op, type, this->type(a), bits(a), bits(b), bits(c)));
  }
  // A constant goes second. Float operands otherwise keep their order, which decides the NaN that comes out and the
  // product that is fused.
  if (is_commutative(op) && (is_constant(a) || (!takes_floats(op) && !is_constant(b) && a > b))) std::swap(a, b);
  if (const Value simpler = simplify(op, type, a, b, c, flags)) return simpler;
  const std::array args = {a, b, c};
  return emit(op, type, std::span(args).first(operand_count(op)), 0, flags);
}

bool Builder::is_repeatable(Op op, std::span<const Value> args, uint64_t imm) const {
  switch (op) {
    case Op::Load: {
      const auto info = std::bit_cast<MemoryInfo>(imm);
      if (info.space == Space::Buffer)
        return !info.is_volatile && shader_.reflection.resources[bits(args[0])].read_only;
      return info.space == Space::PushConstant || info.space == Space::Constant;
    }
    case Op::Descriptor:
    case Op::BufferSize:
    case Op::BufferAddress:
    case Op::ImageSample:
    case Op::ImageGather:
    case Op::ImageFetch:
    case Op::ImageSize:
    case Op::ImageLevels:
    case Op::ImageSamples:
    case Op::ImageLod:
    case Op::LoadInput:
    case Op::InterpolateCentroid:
    case Op::InterpolateSample:
    case Op::InterpolateOffset:
    case Op::LoadBuiltin:
    case Op::DdxFine:
    case Op::DdyFine:
    case Op::DdxCoarse:
    case Op::DdyCoarse:
      return true;
    default:
      return is_arithmetic(op);
  }
}

Value Builder::emit(Op op, Type type, std::span<const Value> args, uint64_t imm, uint8_t flags) {
  Value* entry = is_repeatable(op, args, imm) ? &table_entry(op, type, args, imm, flags) : nullptr;
  if (entry != nullptr && *entry != kNone && is_visible(*entry)) return *entry;
  const Value value = create(op, type, args, imm, flags);
  append(value);
  for (uint32_t k = 0, count = result_count(op, args, imm); k < count; ++k) {
    append(create(Op::Extract, type, {&value, 1}, k, 0));
  }
  if (entry != nullptr && std::exchange(*entry, value) == kNone) grow_table();
  return value;
}

Value Builder::access(Op op, Type type, Value base, Value offset, MemoryInfo info, std::span<const Value> values) {
  const bool is_variable = info.space == Space::Private && base != kNone;
  if (is_constant(offset)) {
    info.offset += static_cast<uint32_t>(bits(offset));
    offset = i32(0);
  } else if (!is_variable && is(offset, Op::Add) && is_constant(shader_.arg(offset, 1))) {
    const uint64_t addend = bits(shader_.arg(offset, 1));
    if (signed_value(Type::I32, addend) + info.offset >= 0) {
      info.offset += static_cast<uint32_t>(addend);
      offset = shader_.arg(offset, 0);
    }
  }
  std::array<Value, 6> args = {base, offset};
  std::ranges::copy(values, args.begin() + 2);
  return emit(op, type, std::span(args).first(2 + values.size()), std::bit_cast<uint64_t>(info));
}

uint32_t Builder::add_variable(std::vector<Type> cells) {
  variable_cells_ += cells.size() + 1;
  require_within(variable_cells_, kMaxVariableCells, "the shader's variables are too large", " scalars");
  shader_.variables.push_back(std::move(cells));
  return static_cast<uint32_t>(shader_.variables.size() - 1);
}

void Builder::begin_life(uint32_t variable) {
  const Value base = constant(Type::I64, std::bit_cast<uint64_t>(VariableRef{variable, 0}));
  access(Op::Store, Type::Void, base, i32(0), {.space = Space::Private, .count = 0});
}

Value Builder::load_cell(VariableRef ref, Type type, Value offset, uint32_t cell) {
  const Value base = constant(Type::I64, std::bit_cast<uint64_t>(ref));
  return result(access(Op::Load, type, base, offset, {.offset = cell, .space = Space::Private}), 0);
}

void Builder::store_cell(VariableRef ref, Value offset, uint32_t cell, Value value) {
  const Value base = constant(Type::I64, std::bit_cast<uint64_t>(ref));
  access(Op::Store, Type::Void, base, offset, {.offset = cell, .space = Space::Private}, {&value, 1});
}

Value Builder::recover(Value value) {
  if (spill_of_.size() <= value) spill_of_.resize(shader_.insts.size());
  if (spill_of_[value] == 0) spill_of_[value] = add_variable({type(value)}) + 1;
  return load_cell({spill_of_[value] - 1, 0}, type(value), i32(0), 0);
}

// Stores each value that recover() was asked for, just after its definition.
void Builder::insert_spills() {
  if (spill_of_.empty()) return;
  for (RegionId region = 0; region < shader_.regions.size(); ++region) {
    frames_.back().region = region;
    Values pending;
    for (const Value value : std::exchange(shader_.regions[region], {})) {
      if (!is(value, Op::Extract)) {
        for (const Value spilled : std::exchange(pending, {})) {
          begin_life(spill_of_[spilled] - 1);
          store_cell({spill_of_[spilled] - 1, 0}, i32(0), 0, spilled);
        }
      }
      append(value);
      if (value < spill_of_.size() && spill_of_[value] != 0) pending.push_back(value);
    }
  }
}

}  // namespace scoria::ir
