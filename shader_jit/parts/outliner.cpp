#include "shader_jit/parts/outliner.h"

#include <algorithm>
#include <map>
#include <memory>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "shader_jit/emit/address_facts.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::Op;
using ir::Value;

Value append(ir::Shader& shader, ir::Inst inst, std::span<const Value> args) {
  inst.first_arg = static_cast<uint32_t>(shader.operands.size());
  inst.arg_count = static_cast<uint32_t>(args.size());
  shader.operands.insert(shader.operands.end(), args.begin(), args.end());
  shader.insts.push_back(inst);
  return static_cast<Value>(shader.insts.size() - 1);
}

bool has_workgroups(VkShaderStageFlagBits stage) {
  return stage == VK_SHADER_STAGE_COMPUTE_BIT || stage == VK_SHADER_STAGE_TASK_BIT_EXT ||
         stage == VK_SHADER_STAGE_MESH_BIT_EXT;
}

// What holds in every routine of the stage, since they all call the same parts.
std::vector<ir::Passed> describe_values(const ir::Shader& shader) {
  const ir::Reflection& reflection = shader.reflection;
  ir::StageShapes shapes;
  shapes[Builtin::ViewIndex].shape = ir::Shape::Uniform;
  shapes[Builtin::SubgroupInvocation] = {.shape = ir::Shape::Linear, .stride = 1};
  uint32_t subgroups = 0;
  if (has_workgroups(reflection.stage)) {
    for (auto i = static_cast<size_t>(Builtin::WorkgroupIdX); i <= static_cast<size_t>(Builtin::SubgroupId); ++i) {
      shapes.builtins[i].shape = ir::Shape::Uniform;
    }
    const auto& size = reflection.workgroup_size;
    subgroups = (size[0] * size[1] * size[2] + reflection.lanes - 1) / reflection.lanes;
  }
  const ValueTable values(shader, shapes);
  const AddressFacts facts(values, subgroups);
  std::vector<ir::Passed> passed;
  for (Value value = 0; value < shader.insts.size(); ++value) {
    passed.push_back(describe_passed(shader.type(value), values.info(value), facts[value]));
  }
  return passed;
}

}  // namespace

// A part gets only what it uses of the shader, numbered in the order of use, so that equal code gives equal parts.
class Outliner::Copier {
 public:
  Copier(const ir::Shader& source, std::span<const ir::Passed> facts) : source_(source), facts_(facts) {
    part_.insts.emplace_back();
    part_.regions.emplace_back();
    part_.reflection.stage = source.reflection.stage;
    part_.reflection.lanes = source.reflection.lanes;
    part_.reflection.workgroup_size = source.reflection.workgroup_size;
  }

  ir::Shader copy(std::span<const Value> run, std::span<const Value> results) {
    std::vector<Value> body = copy_all(run);
    std::vector<Value> yielded;
    for (const Value result : results) {
      yielded.push_back(operand(result));
      part_.results.push_back(facts_[result]);
    }
    body.push_back(append(part_, {.op = Op::Yield}, yielded));
    std::vector<Value>& root = part_.regions[ir::kRootRegion];
    root.insert(root.end(), body.begin(), body.end());
    ir::update_reflection(part_);
    return std::move(part_);
  }

  std::vector<Value> arguments;
  std::vector<Value> stage_reads;  // that were inside the run
  bool has_effects = false;

 private:
  // Parameters, and descriptors from outside the run, open the part.
  Value operand(Value value) {
    if (value == ir::kNone) return value;
    if (is_stage_read(source_, value)) {
      const ir::Inst& read = source_[value];
      const std::span<const Value> args = source_.args(value);
      value = first_reads_.try_emplace({read.op, read.type, read.imm, {args.begin(), args.end()}}, value).first->second;
    }
    if (const auto known = copies_.find(value); known != copies_.end()) return known->second;
    const ir::Inst& inst = source_[value];
    if (inst.op == Op::Const) return copies_[value] = append(part_, {.type = inst.type, .imm = inst.imm}, {});
    Value copy = ir::kNone;
    if (inst.op == Op::Descriptor) {
      copy = copy_one(value);
    } else {
      copy = copies_[value] = append(part_, {.op = Op::Parameter, .type = inst.type, .imm = arguments.size()}, {});
      arguments.push_back(value);
      part_.parameters.push_back(facts_[value]);
    }
    part_.regions[ir::kRootRegion].push_back(copy);
    return copy;
  }

  std::vector<Value> copy_all(std::span<const Value> values) {
    std::vector<Value> copies;
    for (const Value value : values) {
      if (is_stage_read(source_, value)) {
        stage_reads.push_back(value);
      } else {
        copies.push_back(copy_one(value));
      }
    }
    return copies;
  }

  ir::RegionId copy_region(ir::RegionId region) {
    std::vector<Value> body = copy_all(source_.regions[region]);
    part_.regions.push_back(std::move(body));
    return static_cast<ir::RegionId>(part_.regions.size() - 1);
  }

  Value copy_one(Value value) {
    ir::Inst inst = source_[value];
    inst.line = 0;
    has_effects |= ir::has_side_effect(inst);
    std::vector<Value> args;
    for (const Value arg : source_.args(value)) args.push_back(operand(arg));
    const Value copy = copies_[value] = append(part_, inst, args);
    uint64_t imm = inst.imm;
    if (ir::has_body(inst.op)) imm = copy_region(inst.body());
    if (inst.op == Op::If) imm |= uint64_t{copy_region(inst.else_body())} << 32;
    if (inst.op == Op::Break) imm = copies_.at(inst.target());
    if (inst.op == Op::Descriptor) imm = copy_resource(inst.imm);
    if (inst.op == Op::Call) imm = adopt_part(source_.parts[inst.imm]);
    if (inst.op >= Op::Load && inst.op <= Op::Atomic) use_space(inst.memory().space);
    if (inst.op == Op::RayCall) use_space(ir::Space::Private);
    part_.insts[copy].imm = imm;
    return copy;
  }

  uint64_t copy_resource(uint64_t index) {
    std::vector<ir::Resource>& resources = part_.reflection.resources;
    const auto [place, is_new] = resources_.try_emplace(index, resources.size());
    if (is_new) resources.push_back(source_.reflection.resources[index]);
    return place->second;
  }

  uint64_t adopt_part(const std::shared_ptr<const ir::Shader>& inner) {
    if (inner->reflection.shared_bytes != 0) use_space(ir::Space::Shared);
    if (inner->private_bytes != 0) use_space(ir::Space::Private);
    if (inner->reflection.task_payload_bytes != 0) use_space(ir::Space::TaskPayload);
    part_.parts.push_back(inner);
    return part_.parts.size() - 1;
  }

  void use_space(ir::Space space) {
    if (space == ir::Space::Shared) part_.reflection.shared_bytes = source_.reflection.shared_bytes;
    if (space == ir::Space::Private) part_.private_bytes = source_.private_bytes;
    if (space == ir::Space::TaskPayload) part_.reflection.task_payload_bytes = source_.reflection.task_payload_bytes;
    if (space == ir::Space::Constant && part_.constant_data.empty()) part_.constant_data = source_.constant_data;
  }

  const ir::Shader& source_;
  std::span<const ir::Passed> facts_;
  ir::Shader part_;
  std::unordered_map<Value, Value> copies_;
  std::unordered_map<uint64_t, uint64_t> resources_;
  std::map<std::tuple<Op, ir::Type, uint64_t, std::vector<Value>>, Value> first_reads_;
};

bool is_stage_read(const ir::Shader& shader, Value value) {
  const Op op = shader[value].op;
  const bool reads = op == Op::LoadInput || (op >= Op::InterpolateCentroid && op <= Op::LoadBuiltin);
  return reads && std::ranges::all_of(shader.args(value),
                                      [&](Value arg) { return arg == ir::kNone || shader.is_constant(arg); });
}

Outliner::Outliner(ir::Shader& shader)
    : shader_(shader), facts_(describe_values(shader)), end_(shader.insts.size()), last_use_(shader.insts.size()) {
  uint32_t position = 0;
  number(ir::kRootRegion, position);
}

// Each routine that uses a descriptor finds it for itself, from the index.
void Outliner::number(ir::RegionId region, uint32_t& position) {
  for (const Value value : shader_.regions[region]) {
    const ir::Inst& inst = shader_[value];
    ++position;
    for (const Value arg : shader_.args(value)) {
      last_use_[arg] = position;
      if (shader_[arg].op == Op::Descriptor) last_use_[shader_.arg(arg, 0)] = position;
    }
    if (ir::has_body(inst.op)) number(inst.body(), position);
    if (inst.op == Op::If) number(inst.else_body(), position);
    end_[value] = position;
  }
}

std::vector<Value> Outliner::outline(std::span<const Value> run) {
  uint32_t end = 0;
  for (const Value value : run) end = std::max(end, end_[value]);
  std::vector<Value> results;
  std::vector<Value> descriptors;
  for (const Value value : run) {
    if (last_use_[value] <= end || is_stage_read(shader_, value)) continue;
    (shader_[value].op == Op::Descriptor ? descriptors : results).push_back(value);
  }
  Copier copier(shader_, facts_);
  shader_.parts.push_back(std::make_shared<const ir::Shader>(copier.copy(run, results)));

  std::vector<Value> replacement;
  for (const Value argument : copier.arguments) last_use_[argument] = std::max(last_use_[argument], end);
  for (const Value read : copier.stage_reads) {
    end_[read] = 0;
    if (last_use_[read] >= end) replacement.push_back(read);
  }
  const Value call = append(
      shader_,
      {.op = Op::Call, .flags = copier.has_effects ? ir::kHasEffects : uint8_t{0}, .imm = shader_.parts.size() - 1},
      copier.arguments);
  end_.push_back(end);
  last_use_.push_back(0);
  replacement.push_back(call);
  for (size_t k = 0; k < results.size(); ++k) {
    const auto first_arg = static_cast<uint32_t>(shader_.operands.size());
    shader_.operands.push_back(call);
    shader_.insts[results[k]] = {
        .op = Op::Extract, .type = shader_.type(results[k]), .first_arg = first_arg, .arg_count = 1, .imm = k};
    replacement.push_back(results[k]);
  }
  replacement.insert(replacement.end(), descriptors.begin(), descriptors.end());
  return replacement;
}

void Outliner::finish() {
  const std::vector<std::shared_ptr<const ir::Shader>> all = std::exchange(shader_.parts, {});
  ir::for_each_instruction(shader_, [&](Value value, const ir::Inst& inst) {
    if (inst.op != Op::Call) return;
    shader_.parts.push_back(all[inst.imm]);
    shader_.insts[value].imm = shader_.parts.size() - 1;
  });
}

}  // namespace scoria::jit
