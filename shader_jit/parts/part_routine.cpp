#include "shader_jit/parts/part_routine.h"

#include <algorithm>
#include <cstddef>

#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/control_flow.h"
#include "shader_jit/emit/descriptors.h"
#include "shader_jit/emit/part_frame.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kHalfLanes = kLanes / 2;

void add_signature(Hasher& hasher, const ir::Shader& part) {
  const ir::Reflection& reflection = part.reflection;
  hasher.add_range(part.parameters).add_range(part.results).add(part.private_bytes).add(reflection.lanes);
  hasher.add(reflection.shared_bytes).add(reflection.task_payload_bytes).add(reflection.has_side_effects);
  hasher.add(reflection.uses_subgroup_ops);
}

// Where a vector takes two registers, eight values fill them all. A part whose lanes cannot see each other runs
// one half after the other, which also halves its code, and skips a half that is idle. But where it waits for
// long operations, two halves side by side wait only once, and that gains more than the spills cost.
bool runs_in_halves(const ir::Shader& part) {
  if (target_cpu().register_lanes() >= kLanes || part.reflection.lanes != kLanes || part.reflection.uses_subgroup_ops ||
      part.private_bytes != 0)
    return false;
  bool suits = true;
  ir::for_each_instruction(part, [&](ir::Value /*value*/, const ir::Inst& inst) {
    const bool waits = ir::is_image(inst.op) || inst.op == ir::Op::FDiv || inst.op == ir::Op::Sqrt;
    suits = suits && !waits && !ir::has_side_effect(inst);
  });
  return suits;
}

}  // namespace

Hash128 hash_part(const ir::Shader& part, std::span<const SetLayout> set_layouts) {
  Hasher hasher;
  hasher.add_string("part").add(part.reflection.stage).add(part.reflection.workgroup_size);
  hasher.add_range(part.operands).add_range(part.constant_data).add(part.insts.size()).add(part.regions.size());
  add_signature(hasher, part);
  for (const auto& inner : part.parts) add_signature(hasher, *inner);
  for (const std::vector<ir::Value>& region : part.regions) hasher.add_range(region);
  const Descriptors descriptors(part, set_layouts, {});
  for (ir::Value value = 0; value < part.insts.size(); ++value) {
    const ir::Inst& inst = part[value];
    hasher.add(std::array{uint64_t{inst.arg_count} << 32 | uint64_t{inst.flags} << 16 |
                              static_cast<uint64_t>(inst.type) << 8 | static_cast<uint64_t>(inst.op),
                          inst.imm});
    if (inst.op != ir::Op::Descriptor) continue;
    const ir::Resource& resource = part.reflection.resources[inst.imm];
    hasher.add(resource.set).add(resource.kind).add(resource.read_only).add(descriptors.layout(value));
    hasher.add(resource.home).add_bytes(&resource.embedded, sizeof resource.embedded);
  }
  return hasher.add(part.reflection.skips_holes).finish();
}

void emit_part_routine(const ir::Shader& part, std::span<const SetLayout> set_layouts, ImageEmitter& images,
                       Val frame) {
  StageIo no_interface;
  Body body;
  body.shader = &part;
  body.set_layouts = set_layouts;
  body.resources = entry_value([&] { return load(kPtr, frame + offsetof(PartHeader, resources)); });
  body.io = &no_interface;
  body.images = &images;
  body.part_frame = frame;
  if (part.reflection.task_payload_bytes != 0)
    body.task_payload = load(kPtr, frame + offsetof(PartHeader, task_payload));
  const uint32_t lanes = part.reflection.lanes;
  const Val active = load(kU64, frame + offsetof(PartHeader, active));
  if (!runs_in_halves(part)) {
    const Val live = part.reflection.has_side_effects
                         ? mask_from_bits(load(kU64, frame + offsetof(PartHeader, live)), lanes)
                         : Val();
    emit_regions(body, {}, mask_from_bits(active, lanes), live);
    return;
  }
  ir::Shader half = part;
  half.reflection.lanes = kHalfLanes;
  body.shader = &half;
  const Var first(select((active & 0xff) != 0, 0u, kHalfLanes));
  do_while([&] {
    body.piece = {lanes, first.get()};
    emit_regions(body, {}, mask_from_bits(active >> body.piece.first_lane, kHalfLanes), {});
    first.set(body.piece.first_lane + kHalfLanes);
    return (active >> first.get()) != 0;
  });
}

}  // namespace scoria::jit
