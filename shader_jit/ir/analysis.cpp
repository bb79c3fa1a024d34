// Starts from the hope that every carried value has the shape of its first value, and walks the shader again until
// nothing that a loop feeds back has changed.
#include "shader_jit/ir/analysis.h"

#include <algorithm>
#include <utility>

#include "shader_jit/ir/fold.h"

namespace scoria::ir {
namespace {

// After this many walks every carried value counts as varying, which bounds the time on long chains of them.
constexpr uint32_t kMaxHopefulWalks = 12;

constexpr ValueInfo kVarying = {};
constexpr ValueInfo kUniform = {.shape = Shape::Uniform};

ValueInfo with_stride(int64_t stride) {
  if (stride == 0) return kUniform;
  if (stride != static_cast<int32_t>(stride)) return kVarying;
  return {.shape = Shape::Linear, .stride = static_cast<int32_t>(stride)};
}

ValueInfo shape_passed(const Passed& passed) { return {.shape = passed.shape, .stride = passed.stride}; }

bool same_shape(const ValueInfo& a, const ValueInfo& b) { return a.shape == b.shape && a.stride == b.stride; }

class Analysis {
 public:
  Analysis(const Shader& shader, const StageShapes& stage)
      : shader_(shader), stage_(stage), info_(shader.insts.size()), seen_(shader.insts.size()) {
    for (size_t value = 0; value < info_.size(); ++value) {
      if (shader.insts[value].op == Op::Const) info_[value] = {.shape = Shape::Uniform, .invariant = true};
    }
  }

  std::vector<ValueInfo> run() {
    do {
      changed_ = false;
      walk(kRootRegion);
      ++walks_;
    } while (changed_);
    return std::move(info_);
  }

 private:
  struct Open {
    Value construct = kNone;
    std::span<const Value> merged;  // its Extracts or Carried values
    bool partial = false;           // some of the lanes that entered are waiting at its end, or in its other arm
  };

  std::span<const Value> run_of(Op op, const std::vector<Value>& body, size_t first) const {
    size_t end = first;
    while (shader_[body[end]].op == op) ++end;
    return std::span(body).subspan(first, end - first);
  }

  // Returns whether a shape that was already known has changed.
  bool merge(Value value, const ValueInfo& incoming) {
    if (std::exchange(seen_[value], 1) == 0) {
      info_[value] = {.shape = incoming.shape, .stride = incoming.stride};
      return false;
    }
    if (same_shape(info_[value], incoming) || info_[value].shape == Shape::Varying) return false;
    info_[value] = kVarying;
    return true;
  }

  void merge_args(const Open& open, Value from) {
    const bool loop = shader_[open.construct].op == Op::Loop;
    for (size_t k = 0; k < open.merged.size(); ++k) {
      const bool give_up = loop && walks_ >= kMaxHopefulWalks;
      changed_ |= merge(open.merged[k], give_up ? kVarying : info_[shader_.arg(from, k)]) && loop;
    }
  }

  void walk(RegionId region) {
    const std::vector<Value>& body = shader_.regions[region];
    for (size_t i = 0; i < body.size(); ++i) {
      const Value value = body[i];
      const Inst& inst = shader_[value];
      if (inst.op == Op::Loop) {
        walk_loop(value);
      } else if (has_body(inst.op)) {
        walk_construct(value, run_of(Op::Extract, body, i + 1));
      } else if (inst.op == Op::Break) {
        visit_break(value);
      } else if (inst.op == Op::Yield) {
        if (!open_.empty() && (inst.flags & kUnreachable) == 0) merge_args(open_.back(), value);
      } else if (inst.op == Op::Extract) {
        const Inst& source = shader_[shader_.arg(value, 0)];
        if (source.op == Op::Call) {
          info_[value] = shape_passed(shader_.parts[source.imm]->results[inst.imm]);
        } else if (!has_body(source.op)) {
          info_[value] = info_[shader_.arg(value, 0)];
        }
      } else if (inst.op != Op::Carried) {
        info_[value] = shape_of(value);
      }
    }
  }

  void walk_construct(Value value, std::span<const Value> results) {
    const Inst& inst = shader_[value];
    if (inst.op == Op::If) info_[value].divergent = !is_uniform(shader_.arg(value, 0));
    for (const Value result : results) seen_[result] = 0;
    open_.push_back({value, results, inst.op == Op::If && info_[value].divergent});
    walk(inst.body());
    if (inst.op == Op::If) walk(inst.else_body());
    open_.pop_back();
    if (!info_[value].divergent) return;
    for (const Value result : results) info_[result] = kVarying;
  }

  void walk_loop(Value value) {
    // Lanes that left for a Block in one iteration are missing from the start of the next.
    if (info_[value].divergent) {
      for (Open& open : open_)
        open.partial |= shader_[open.construct].op == Op::Block && info_[open.construct].divergent;
    }
    const RegionId body = shader_[value].body();
    open_.push_back({value, run_of(Op::Carried, shader_.regions[body], 0), false});
    merge_args(open_.back(), value);
    walk(body);
    open_.pop_back();
  }

  void visit_break(Value value) {
    bool divergent = false;
    bool leaves_loop = false;
    auto open = open_.rbegin();
    for (; open->construct != shader_[value].target(); ++open) {
      ValueInfo& construct = info_[open->construct];
      divergent |= open->partial;
      construct.loses_lanes |= divergent;
      if (shader_[open->construct].op != Op::Loop) continue;
      leaves_loop = true;
      if (divergent && !std::exchange(construct.divergent, true)) changed_ = true;
    }
    merge_args(*open, value);
    if (!divergent) return;
    info_[value].divergent = open->partial = true;
    if (!std::exchange(info_[open->construct].divergent, true) && leaves_loop) changed_ = true;
  }

  bool is_uniform(Value value) const { return info_[value].shape == Shape::Uniform; }

  // Uniform if all operands are; invariant too if they are and `repeatable`.
  ValueInfo from_operands(Value value, bool repeatable) const {
    ValueInfo result = {.shape = Shape::Uniform, .invariant = repeatable};
    for (const Value arg : shader_.args(value)) {
      if (!is_uniform(arg)) return kVarying;
      result.invariant &= info_[arg].invariant;
    }
    return result;
  }

  ValueInfo linear_shape(Value value) const {
    const Inst& inst = shader_[value];
    const std::span<const Value> args = shader_.args(value);
    if (std::ranges::any_of(args, [&](Value arg) { return info_[arg].shape == Shape::Varying; })) return kVarying;
    if (inst.type != Type::I32 && inst.type != Type::I64) return kVarying;
    const int64_t stride = info_[args[0]].stride;
    const bool by_constant = args.size() == 2 && shader_.is_constant(args[1]);
    const int64_t constant = by_constant ? signed_value(inst.type, shader_[args[1]].imm) : 0;
    switch (inst.op) {
      case Op::Add:
        return with_stride(stride + info_[args[1]].stride);
      case Op::Sub:
        return with_stride(stride - info_[args[1]].stride);
      case Op::Mul:
        return by_constant && constant == static_cast<int32_t>(constant) ? with_stride(stride * constant) : kVarying;
      case Op::Shl:
        return by_constant && constant >= 0 && constant < 31 ? with_stride(stride * (1 << constant)) : kVarying;
      case Op::Select:
        return is_uniform(args[0]) && same_shape(info_[args[1]], info_[args[2]]) ? with_stride(info_[args[1]].stride)
                                                                                 : kVarying;
      default:
        return kVarying;
    }
  }

  ValueInfo load_shape(Value value) const {
    const MemoryInfo memory = shader_[value].memory();
    if (memory.space == Space::Private) return kVarying;
    if (memory.space == Space::Buffer) {
      const Resource& resource = shader_.reflection.resources[shader_[shader_.arg(value, 0)].imm];
      return from_operands(value, resource.read_only && !memory.is_volatile);
    }
    return from_operands(value, memory.space == Space::PushConstant || memory.space == Space::Constant);
  }

  ValueInfo shape_of(Value value) const {
    const Inst& inst = shader_[value];
    if (is_arithmetic(inst.op)) {
      const ValueInfo result = from_operands(value, true);
      return result.shape == Shape::Uniform ? result : linear_shape(value);
    }
    switch (inst.op) {
      case Op::Descriptor:
      case Op::BufferSize:
      case Op::BufferAddress:
        return from_operands(value, true);
      case Op::Load:
        return load_shape(value);
      case Op::ImageSize:
      case Op::ImageLevels:
      case Op::ImageSamples:
      case Op::Inspect:
        return from_operands(value, false);
      case Op::LoadInput:
        return stage_.uniform_inputs || (stage_.uniform_second_record && inst.io().second_record)
                   ? from_operands(value, false)
                   : kVarying;
      case Op::Parameter:
        return shape_passed(shader_.parameters[inst.imm]);
      case Op::LoadBuiltin:
        return stage_.builtins[inst.imm];
      case Op::ReadClock:
      case Op::Ballot:
      case Op::BroadcastFirst:
        return kUniform;
      case Op::Shuffle:
        return is_uniform(shader_.arg(value, 1)) ? kUniform : kVarying;
      case Op::Reduce:
        return inst.group().cluster_size == 0 ? kUniform : kVarying;
      default:
        return kVarying;
    }
  }

  const Shader& shader_;
  const StageShapes& stage_;
  std::vector<ValueInfo> info_;
  std::vector<uint8_t> seen_;
  std::vector<Open> open_;
  uint32_t walks_ = 0;
  bool changed_ = false;
};

}  // namespace

std::vector<ValueInfo> analyse(const Shader& shader, const StageShapes& stage) { return Analysis(shader, stage).run(); }

}  // namespace scoria::ir
