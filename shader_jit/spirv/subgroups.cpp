#include "shader_jit/spirv/subgroups.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using spv::GroupOperation;
using spv::Op;

std::optional<ir::GroupOp> group_op(Op opcode) {
  using enum ir::GroupOp;
  switch (opcode) {
    case Op::OpGroupNonUniformIAdd:
      return Add;
    case Op::OpGroupNonUniformFAdd:
      return FAdd;
    case Op::OpGroupNonUniformIMul:
      return Mul;
    case Op::OpGroupNonUniformFMul:
      return FMul;
    case Op::OpGroupNonUniformSMin:
      return SMin;
    case Op::OpGroupNonUniformUMin:
      return UMin;
    case Op::OpGroupNonUniformFMin:
      return FMin;
    case Op::OpGroupNonUniformSMax:
      return SMax;
    case Op::OpGroupNonUniformUMax:
      return UMax;
    case Op::OpGroupNonUniformFMax:
      return FMax;
    case Op::OpGroupNonUniformBitwiseAnd:
    case Op::OpGroupNonUniformLogicalAnd:
      return And;
    case Op::OpGroupNonUniformBitwiseOr:
    case Op::OpGroupNonUniformLogicalOr:
      return Or;
    case Op::OpGroupNonUniformBitwiseXor:
    case Op::OpGroupNonUniformLogicalXor:
      return Xor;
    default:
      return std::nullopt;
  }
}

Expr as_number(Expr value) { return value.type() == Type::Bool ? bool_to_word(value) : value; }

}  // namespace

Expr Subgroups::subgroup_invocation() {
  const Expr lane = lowering_.stage_io.builtin(ir::Builtin::SubgroupInvocation);
  return packs_subgroups() ? lane % options_.subgroup_size : lane;
}

Expr Subgroups::subgroup_first_lane() {
  return lowering_.stage_io.builtin(ir::Builtin::SubgroupInvocation) & ~(options_.subgroup_size - 1);
}

Expr Subgroups::shuffle(Expr value, Expr invocation) {
  const Expr lane = packs_subgroups() ? subgroup_first_lane() | (invocation % options_.subgroup_size) : invocation;
  return emit(ir::Op::Shuffle, value.type(), {value.value, lane.value});
}

Expr Subgroups::broadcast_first(Expr value) {
  if (!packs_subgroups()) return emit(ir::Op::BroadcastFirst, value.type(), {value.value});
  return shuffle(value, ballot(expr(builder_.boolean(true))).resize(Type::I32).apply(ir::Op::TrailingZeros));
}

Expr Subgroups::ballot(Expr condition) {
  require(condition.type() == Type::Bool, "the predicate is not a Boolean");
  const Expr lanes = emit(ir::Op::Ballot, Type::I64, {condition.value});
  if (!packs_subgroups()) return lanes;
  return ((lanes.resize(Type::I32) >> subgroup_first_lane()) % (1u << options_.subgroup_size)).resize(Type::I64);
}

Expr Subgroups::subgroup_mask(spv::BuiltIn which) {
  const Expr lane = subgroup_invocation().resize(Type::I64);
  const Expr own = lane.number(1) << lane;
  const Expr all = lane.pattern(~uint64_t{0} >> (64 - options_.subgroup_size));
  switch (which) {
    case spv::BuiltIn::SubgroupEqMask:
      return own;
    case spv::BuiltIn::SubgroupLtMask:
      return own - 1;
    case spv::BuiltIn::SubgroupLeMask:
      return own * 2 - 1;
    case spv::BuiltIn::SubgroupGeMask:
      return -own & all;
    default:
      return -(own * 2) & all;
  }
}

// From the first active invocation, if none is given.
void Subgroups::define_moved(size_t value_index, std::optional<Expr> invocation) {
  Scalars values = scalars(value_index);
  for (Expr& value : values) {
    const Expr number = as_number(value);
    const Expr moved = invocation ? shuffle(number, *invocation) : broadcast_first(number);
    value = value.type() == Type::Bool ? not_equal(moved, 0) : moved;
  }
  define(values);
}

// Runs `work` once for each set of invocations that agree in `keys`, with just those active. A NaN agrees with nothing.
Scalars Subgroups::in_partitions(const Scalars& keys, FunctionRef<Scalars()> work) {
  const uint32_t variable = lowering_.control_flow.new_variable(result_type());
  const ir::Value done = builder_.begin_block();
  builder_.begin_loop();
  Expr agrees = expr(builder_.boolean(true));
  for (const Expr key : keys) agrees = agrees & equal(as_number(key), broadcast_first(as_number(key)));
  const Expr own = subgroup_invocation();
  builder_.begin_if((agrees | equal(own, broadcast_first(own))).value);
  lowering_.control_flow.store_variable(variable, work());
  builder_.break_to(done);
  builder_.end_if();
  builder_.end_loop();
  builder_.end_block();
  return lowering_.control_flow.load_variable(variable);
}

Scalars Subgroups::combine(Scalars values, ir::Op form, ir::GroupOp op, uint64_t cluster) {
  const auto span = static_cast<uint32_t>(std::min<uint64_t>(cluster, options_.subgroup_size));
  const ir::GroupInfo info = {op, span < reflection_.lanes ? span : 0};
  for (Expr& value : values) {
    require(ir::is_float(value.type()) == (op >= ir::GroupOp::FAdd), "the operand has the wrong type");
    if (cluster == 1) continue;
    const Expr number = widen(as_number(value));
    const Expr result = emit(form, number.type(), {number.value}, std::bit_cast<uint64_t>(info));
    value = value.type() == Type::Bool  ? not_equal(result, 0)
            : value.type() == Type::F16 ? convert_float(result, Type::F16)
                                        : result;
  }
  return values;
}

void Subgroups::lower_group_arithmetic(ir::GroupOp op) {
  using enum GroupOperation;
  const auto operation = inst_.as<GroupOperation>(3);
  const bool partitioned = operation >= PartitionedReduceEXT && operation <= PartitionedExclusiveScanEXT;
  require(operation <= ClusteredReduce || partitioned, "the group operation is not supported");
  const uint64_t cluster = operation == ClusteredReduce ? constant_operand(5) : options_.subgroup_size;
  require(std::has_single_bit(cluster), "the cluster size is not a power of two");
  const ir::Op form = operation == InclusiveScan || operation == PartitionedInclusiveScanEXT   ? ir::Op::InclusiveScan
                      : operation == ExclusiveScan || operation == PartitionedExclusiveScanEXT ? ir::Op::ExclusiveScan
                                                                                               : ir::Op::Reduce;
  const Scalars values = scalars(4);
  const auto work = [&] { return combine(values, form, op, cluster); };
  if (!partitioned) return define(work());
  const Expr active = invocation_set(5) & ballot(expr(builder_.boolean(true)));
  define(in_partitions({active.resize(options_.subgroup_size <= 32 ? Type::I32 : Type::I64)}, work));
}

Expr Subgroups::invocation_set(size_t index) {
  const Scalars words = scalars(index, 4);
  const Expr set = words[0].resize(Type::I64) | (words[1].resize(Type::I64) << 32);
  return set & set.pattern(~uint64_t{0} >> (64 - options_.subgroup_size));
}

Scalars Subgroups::ballot_words(Expr condition) {
  const Expr set = ballot(condition);
  return {set.resize(Type::I32), (set >> 32).resize(Type::I32), word(0), word(0)};
}

// The instructions that make or read a set of lanes.
bool Subgroups::lower_ballot() {
  // The older instructions have no scope operand.
  const size_t first = inst_.opcode >= Op::OpSubgroupBallotKHR ? 2 : 3;
  const auto in_quad = [&](Expr set) { return (set >> (subgroup_invocation() & -4).resize(Type::I64)) & 0xf; };
  Expr result;
  switch (inst_.opcode) {
    case Op::OpGroupNonUniformBallot:
    case Op::OpSubgroupBallotKHR:
      define(ballot_words(scalar(first)));
      return true;
    case Op::OpGroupNonUniformPartitionEXT:
      define(in_partitions(scalars(2), [&] { return ballot_words(expr(builder_.boolean(true))); }));
      return true;
    case Op::OpGroupNonUniformElect: {
      const Expr lane = subgroup_invocation();
      result = equal(lane, broadcast_first(lane));
      break;
    }
    case Op::OpGroupNonUniformAll:
    case Op::OpSubgroupAllKHR:
      result = equal(ballot(~scalar(first)), 0);
      break;
    case Op::OpGroupNonUniformAny:
    case Op::OpSubgroupAnyKHR:
      result = not_equal(ballot(scalar(first)), 0);
      break;
    case Op::OpGroupNonUniformQuadAllKHR:
      result = equal(in_quad(ballot(~scalar(first))), 0);
      break;
    case Op::OpGroupNonUniformQuadAnyKHR:
      result = not_equal(in_quad(ballot(scalar(first))), 0);
      break;
    case Op::OpGroupNonUniformAllEqual:
    case Op::OpSubgroupAllEqualKHR: {
      Expr differs = expr(builder_.boolean(false));
      for (const Expr value : scalars(first)) {
        const Expr number = as_number(value);
        differs = differs | not_equal(number, broadcast_first(number));
      }
      result = equal(ballot(differs), 0);
      break;
    }
    case Op::OpGroupNonUniformInverseBallot: {
      const Expr set = invocation_set(3);
      result = not_equal(set & subgroup_mask(spv::BuiltIn::SubgroupEqMask), 0);
      break;
    }
    case Op::OpGroupNonUniformBallotBitExtract: {
      const Expr set = invocation_set(3);
      result = not_equal((set >> scalar(4).resize(Type::I64)) & 1, 0);
      break;
    }
    case Op::OpGroupNonUniformBallotBitCount: {
      Expr set = invocation_set(4);
      if (inst_.as<GroupOperation>(3) == GroupOperation::InclusiveScan)
        set = set & subgroup_mask(spv::BuiltIn::SubgroupLeMask);
      if (inst_.as<GroupOperation>(3) == GroupOperation::ExclusiveScan)
        set = set & subgroup_mask(spv::BuiltIn::SubgroupLtMask);
      if (options_.subgroup_size <= 32) set = set.resize(Type::I32);
      result = set.apply(ir::Op::BitCount).resize(result_type().scalar);
      break;
    }
    case Op::OpGroupNonUniformBallotFindLSB:
      result = invocation_set(3).apply(ir::Op::TrailingZeros).resize(result_type().scalar);
      break;
    case Op::OpGroupNonUniformBallotFindMSB:
      result = (63 - invocation_set(3).apply(ir::Op::LeadingZeros)).resize(result_type().scalar);
      break;
    default:
      return false;
  }
  define({result});
  return true;
}

bool Subgroups::lower() {
  if (const std::optional<ir::GroupOp> op = group_op(inst_.opcode)) {
    return lowering_.floats.with_flushing([&] {
      lower_group_arithmetic(*op);
      return true;
    });
  }
  const Expr own = subgroup_invocation();
  const auto take_from = [&](Expr invocation) { define_moved(3, invocation); };
  switch (inst_.opcode) {
    case Op::OpGroupNonUniformBroadcastFirst:
      define_moved(3, std::nullopt);
      break;
    case Op::OpSubgroupFirstInvocationKHR:
      define_moved(2, std::nullopt);
      break;
    case Op::OpSubgroupReadInvocationKHR:
      define_moved(2, word_operand(3));
      break;
    case Op::OpGroupNonUniformBroadcast:
    case Op::OpGroupNonUniformShuffle:
      take_from(word_operand(4));
      break;
    case Op::OpGroupNonUniformShuffleXor:
      take_from(own ^ word_operand(4));
      break;
    case Op::OpGroupNonUniformShuffleUp:
      take_from(own - word_operand(4));
      break;
    case Op::OpGroupNonUniformShuffleDown:
      take_from(own + word_operand(4));
      break;
    case Op::OpGroupNonUniformQuadBroadcast:
      take_from((own & -4) | (word_operand(4) & 3));
      break;
    case Op::OpGroupNonUniformQuadSwap:
      take_from(own ^ (word_operand(4) + 1));
      break;
    case Op::OpGroupNonUniformRotateKHR: {
      const Expr within = (inst_.size() > 5 ? word_operand(5) : word(options_.subgroup_size)) - 1;
      take_from(((own + word_operand(4)) & within) | (own & ~within));
      break;
    }
    default:
      return lower_ballot();
  }
  return true;
}

}  // namespace scoria::spirv
