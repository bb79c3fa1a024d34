#include "shader_jit/ir/passes.h"

#include "core/cpu/float_mode.h"
#include "shader_jit/ir/dead_code.h"
#include "shader_jit/ir/rebuild.h"
#include "shader_jit/ir/walk.h"

namespace scoria::ir {
namespace {

void note_memory_use(const Shader& shader, Value value, Reflection& reflection) {
  const Inst& inst = shader[value];
  const Space space = inst.memory().space;
  reflection.uses_push_constants |= space == Space::PushConstant;
  if (inst.op == Op::Load || (space != Space::Buffer && space != Space::Physical)) return;
  reflection.has_side_effects = true;
  if (space == Space::Buffer) reflection.resources[shader[shader.arg(value, 0)].imm].written = true;
}

void note_use(const Shader& shader, Value value, Reflection& reflection) {
  const Inst& inst = shader[value];
  const auto add_slots = [&](std::array<SlotSet, 2>& sets) {
    sets[inst.io().second_record ? 1 : 0].add(inst.io().slot);
  };
  switch (inst.op) {
    case Op::Descriptor:
      reflection.resources[inst.imm].used = true;
      break;
    case Op::Load:
    case Op::Store:
    case Op::Atomic:
      note_memory_use(shader, value, reflection);
      break;
    case Op::Call: {
      const Reflection& part = shader.parts[inst.imm]->reflection;
      for (const auto use :
           {&Reflection::has_side_effects, &Reflection::uses_derivatives, &Reflection::uses_subgroup_ops,
            &Reflection::uses_push_constants, &Reflection::reads_input_attachments}) {
        reflection.*use |= part.*use;
      }
      break;
    }
    case Op::Barrier:
      reflection.uses_barrier = true;
      break;
    case Op::ImageSample:
      reflection.uses_derivatives |=
          shader.arg(value, ImageArg::Lod) == kNone && shader.arg(value, ImageArg::DdxX) == kNone;
      break;
    case Op::ImageRead:
      reflection.reads_input_attachments |= inst.image().dim == ImageDim::Subpass;
      break;
    case Op::ImageWrite:
    case Op::ImageAtomic:
      reflection.has_side_effects = true;
      reflection.resources[shader[shader.arg(value, ImageArg::Image)].imm].written = true;
      break;
    case Op::InterpolateCentroid:
    case Op::InterpolateSample:
    case Op::InterpolateOffset:
      reflection.uses_interpolate_at = true;
      add_slots(reflection.inputs_read);
      break;
    case Op::LoadInput:
      add_slots(reflection.inputs_read);
      break;
    case Op::LoadOutput:
      add_slots(reflection.outputs_read);
      break;
    case Op::StoreOutput:
      add_slots(reflection.outputs_written);
      break;
    case Op::LoadBuiltin:
      reflection.builtins_read.set(inst.imm);
      break;
    case Op::StoreBuiltin:
      reflection.builtins_written.set(inst.imm);
      break;
    case Op::Demote:
      reflection.demotes = true;
      break;
    case Op::ImageLod:
    case Op::DdxFine:
    case Op::DdyFine:
    case Op::DdxCoarse:
    case Op::DdyCoarse:
      reflection.uses_derivatives = true;
      break;
    default:
      reflection.uses_subgroup_ops |= inst.op >= Op::Ballot;
  }
}

}  // namespace

void update_reflection(Shader& shader) {
  Reflection& r = shader.reflection;
  r.inputs_read = r.outputs_read = r.outputs_written = {};
  r.builtins_read.reset();
  r.builtins_written.reset();
  r.demotes = r.has_side_effects = r.uses_derivatives = r.uses_subgroup_ops = r.uses_interpolate_at = false;
  r.uses_barrier = r.uses_push_constants = r.reads_input_attachments = false;
  for (Resource& resource : r.resources) resource.used = resource.written = false;
  for_each_instruction(shader, [&](Value value, const Inst&) { note_use(shader, value, r); });
}

void optimise(Shader& shader) {
  const FloatMode mode;
  rebuild(shader, {});
  remove_dead_code(shader);
  if (has_loop(shader)) {
    rebuild(shader, {.unroll = true});
    remove_dead_code(shader);
  }
  rebuild(shader, {.final = true});
  // Nothing from here on changes a value, and a product that has been fused is still worth showing.
  if (shader.watching.steps()) strengthen_inspections(shader);
  remove_dead_code(shader);
  if (const RebuildOptions options{.long_copies = find_long_copies(shader)}; !options.long_copies.empty()) {
    rebuild(shader, options);
    remove_dead_code(shader);
  }
  update_reflection(shader);
}

Shader specialise(const Shader& shader, const std::array<SlotSet, 2>& live) {
  Shader copy = shader;
  const auto is_dropped = [&](Value value) {
    if (shader[value].op != Op::StoreOutput) return false;
    const IoInfo io = shader[value].io();
    const size_t record = io.second_record ? 1 : 0;
    return !(live[record] | shader.reflection.outputs_read[record]).has(io.slot);
  };
  if (shader.watching.steps()) {
    for_each_instruction(shader, [&](Value value, const Inst& inst) {
      if (!is_dropped(value)) return;
      copy.insts[value].op = Op::Inspect;
      copy.insts[value].imm = std::bit_cast<uint64_t>(InspectInfo{InspectInfo::kOutput, inst.io().slot});
    });
    update_reflection(copy);
    return copy;
  }
  size_t dropped = 0;
  for (std::vector<Value>& region : copy.regions) dropped += std::erase_if(region, is_dropped);
  if (dropped != 0) {
    remove_dead_code(copy);
    update_reflection(copy);
  }
  return copy;
}

}  // namespace scoria::ir
