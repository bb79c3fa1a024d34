#include "shader_jit/emit/instructions.h"

#include <algorithm>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/hole_test.h"
#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/emit/lane_ops.h"

namespace scoria::jit {

using ir::Op;

InstructionEmitter::InstructionEmitter(const Body& body, ValueTable& values, const Subgroup& subgroup, Var live)
    : body_(body),
      shader_(*body.shader),
      values_(values),
      subgroup_(subgroup),
      live_(live),
      descriptors_(shader_, body.set_layouts, body.resources),
      spaces_(values, descriptors_, subgroup, body),
      calls_(body, values, spaces_),
      hoisted_(shader_.insts.size()) {
  find_hoisted(ir::kRootRegion);
}

// The analysis does not know which descriptors may be invalid until an invocation uses them. A part's prologue runs
// for each vector, so there only descriptors gain by it.
void InstructionEmitter::find_hoisted(ir::RegionId region) {
  for (const ir::Value value : shader_.regions[region]) {
    const ir::Inst& inst = shader_[value];
    if (ir::has_body(inst.op)) find_hoisted(inst.body());
    if (inst.op == Op::If) find_hoisted(inst.else_body());
    if (!values_.info(value).invariant || (body_.part_frame.present() && inst.op != Op::Descriptor)) continue;
    if (inst.op == Op::Descriptor && descriptors_.layout(value).volatile_descriptors != 0) continue;
    hoisted_[value] = std::ranges::all_of(shader_.args(value), [&](ir::Value operand) {
      return operand == ir::kNone || shader_.is_constant(operand) || hoisted_[operand];
    });
  }
}

void InstructionEmitter::emit(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  if (inst.op == Op::Call) return calls_.call_part(value, mask, live_.present() ? live_.get() : Val());
  if (inst.op == Op::Extract && shader_[shader_.arg(value, 0)].op == Op::Call) return calls_.take_result(value, mask);
  const auto run = [&](Val lanes) {
    if (inst.op == Op::Extract) return values_.define(value, last_results_[inst.imm], lanes);
    last_results_ = generate(value, lanes);
    const bool has_extracts = inst.op == Op::Load || ir::is_image(inst.op);
    if (!has_extracts && scalar_type(inst.type) != kVoid) values_.define(value, last_results_[0], lanes);
  };
  if (body_.checker) check(value, mask);
  if (!hoisted_[value]) return run(mask);
  at_entry([&] { run(constant(mask.type(), true)); });
}

// A load that runs in the prologue is still checked here, where it is known which lanes come to it.
void InstructionEmitter::check(ir::Value value, Val mask) {
  body_.checker->before(value, mask);
  const Op op = shader_[value].op;
  if (op < Op::Load || op > Op::BufferAddress) return;
  const auto known = buffers_.find(shader_.arg(value, 0));
  if (known != buffers_.end()) body_.checker->check_buffer(value, known->second, mask);
}

Results InstructionEmitter::generate(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  if (ir::is_arithmetic(inst.op)) return {arithmetic(value)};
  if (ir::is_image(inst.op)) return image(value, mask);
  if (inst.op >= Op::Ballot) return {across_lanes(value, mask)};
  switch (inst.op) {
    case Op::Descriptor:
      if (hoisted_[value]) prepare_descriptor(value);
      return {};
    case Op::Load:
    case Op::Store:
    case Op::Atomic:
    case Op::BufferSize:
    case Op::BufferAddress:
      return memory(value, mask);
    case Op::Barrier:
      if (subgroup_.count > 1) suspend();
      return {};
    case Op::MemoryFence:
      memory_fence();
      return {};
    case Op::ReadClock:
      return {cycle_count()};
    case Op::Inspect:
      return {body_.checker->inspect(value, mask)};
    case Op::RayCall:
      call_ray_host(static_cast<RayCall>(inst.imm), mask);
      return {};
    case Op::LoadBuiltin:
      return {builtin(inst.builtin())};
    case Op::Demote:
      live_.set(live_.get() & ~(mask & values_.operand(value, 0)));
      return {};
    case Op::IsHelper:
      return {live_.present() ? ~live_.get() : Val(false)};
    case Op::DdxFine:
    case Op::DdyFine:
    case Op::DdxCoarse:
    case Op::DdyCoarse:
      return {emit_derivative(inst.op, values_.vector(shader_.arg(value, 0)))};
    default:
      return {stage_interface(value, mask)};
  }
}

Val InstructionEmitter::arithmetic(ir::Value value) const {
  const ir::Inst& inst = shader_[value];
  std::array<Val, 3> operands;
  for (uint32_t i = 0; i < inst.arg_count; ++i) {
    const ir::Value operand = shader_.arg(value, i);
    // Where the result is uniform or linear, a linear operand's first lane tells it.
    operands[i] =
        !values_.is_varying(value) && values_.is_linear(operand) ? values_.first_lane(operand) : values_.get(operand);
  }
  return emit_arithmetic(inst.op, scalar_type(inst.type), operands[0], operands[1], operands[2]);
}

Val InstructionEmitter::builtin(ir::Builtin which) const {
  if (which == ir::Builtin::SubgroupInvocation) return 0;
  if (which == ir::Builtin::SubgroupId && subgroup_.count != 0) return subgroup_.index;
  return body_.io->load_builtin(which);
}

Val InstructionEmitter::across_lanes(ir::Value value, Val mask) const {
  const ir::Inst& inst = shader_[value];
  const Val operand = values_.operand(value, 0);
  switch (inst.op) {
    case Op::Ballot:
      return convert(mask_bits(mask & operand), kU64);
    case Op::BroadcastFirst:
      return first_active(operand, mask);
    case Op::Shuffle:
      return permute(operand, values_.operand(value, 1));
    case Op::Reduce:
      return reduce(inst.group().op, operand, mask, inst.group().cluster_size);
    default:
      return scan(inst.group().op, operand, mask, inst.op == Op::InclusiveScan, inst.group().cluster_size);
  }
}

Val InstructionEmitter::stage_interface(ir::Value value, Val mask) const {
  const ir::Inst& inst = shader_[value];
  StageIo& io = *body_.io;
  const auto operand = [&](uint32_t index) { return index < inst.arg_count ? values_.operand(value, index) : Val(); };
  const auto scalar = [&](uint32_t index) { return first_active(operand(index), mask); };
  const auto access = [&](ir::IoInfo info, ir::Value typed, uint32_t element_operand) {
    const ir::Value element = element_operand < inst.arg_count ? shader_.arg(value, element_operand) : ir::kNone;
    const int32_t stride = element != ir::kNone && values_.is_linear(element) ? values_.info(element).stride : 0;
    return IoAccess{info, scalar_type(shader_.type(typed)), values_.get(element), stride, mask};
  };
  const auto slot = [&](ir::Value typed) { return access(inst.io(), typed, 0); };
  switch (inst.op) {
    case Op::LoadInput:
      return io.load_input(slot(value));
    case Op::LoadOutput:
      return io.load_output(slot(value));
    case Op::StoreOutput:
      io.store_output(slot(shader_.arg(value, 1)), operand(1));
      break;
    case Op::StoreBuiltin:
      io.store_builtin(inst.builtin_output(), access({}, shader_.arg(value, 1), 0), operand(1));
      break;
    case Op::EmitVertex:
      io.emit_vertex(static_cast<uint32_t>(inst.imm), mask);
      break;
    case Op::EndPrimitive:
      io.end_primitive(static_cast<uint32_t>(inst.imm), mask);
      break;
      // The counts are those of the workgroup's first invocation.
    case Op::SetMeshOutputs:
      when(subgroup_.index == 0, [&] { io.set_mesh_outputs(scalar(0), scalar(1)); });
      break;
    case Op::EmitMeshTasks:
      when(subgroup_.index == 0, [&] { io.emit_mesh_tasks(scalar(0), scalar(1), scalar(2)); });
      break;
    case Op::DispatchCluster:
      io.dispatch_cluster(mask);
      break;
    default:
      return io.interpolate(inst.op, inst.io(), operand(0), operand(1));
  }
  return {};
}

void InstructionEmitter::call_ray_host(RayCall which, Val mask) const {
  const Val sets = entry_value([&] { return load_invariant(kPtr, body_.resources + offsetof(Resources, sets)); });
  const Val host = load_invariant(kPtr, sets + offsetof(BoundSets, rays));
  const Val rows = spaces_.private_memory();
  const uint32_t lanes = values_.lanes();
  call(kVoid, load_invariant(kPtr, host + offsetof(RayHost, call)),
       {sets, constant(kU32, static_cast<uint32_t>(which)), rows, constant(kU32, lanes), convert(mask_bits(mask), kU64),
        rows + private_row_bytes(shader_.private_bytes, lanes)});
}

void InstructionEmitter::prepare_descriptor(ir::Value descriptor) {
  const ir::ResourceKind kind = shader_.reflection.resources[shader_[descriptor].imm].kind;
  const Val index = values_.operand(descriptor, 0);
  if (kind == ir::ResourceKind::UniformBuffer || kind == ir::ResourceKind::StorageBuffer) {
    buffers_[descriptor] = descriptors_.buffer(descriptor, index);
    buffers_[descriptor].invariant = true;
  } else {
    images_[descriptor] = descriptors_.locate(descriptor, index);
    images_[descriptor].invariant = true;
  }
}

// An index that is not marked non-uniform gets the loop too: it runs once when the lanes agree.
Results InstructionEmitter::for_each_descriptor(ir::Value first, ir::Value second, Val mask,
                                                FunctionRef<Results(Val, Val, Val)> access) const {
  const Val first_index = values_.operand(first, 0);
  const Val second_index = second == ir::kNone ? Val(0) : values_.operand(second, 0);
  if (!first_index.is_vector() && !second_index.is_vector()) return access(first_index, second_index, mask);

  std::array<Var, 4> merged;
  const Var remaining(mask);
  do_while([&] {
    const Val waiting = remaining.get();
    const Val first_now = first_active(first_index, waiting);
    const Val second_now = first_active(second_index, waiting);
    const Val lanes = waiting & (first_index == first_now) & (second_index == second_now);
    const Results results = access(first_now, second_now, lanes);
    for (size_t k = 0; k < results.size(); ++k) {
      if (!results[k].present()) continue;
      merged[k] = Var(results[k].type()[mask.lanes()]);
      merged[k].set(results[k], lanes);
    }
    remaining.set(waiting & ~lanes);
    return any(remaining.get());
  });
  Results results;
  for (size_t k = 0; k < results.size(); ++k) results[k] = merged[k].present() ? merged[k].get() : Val();
  return results;
}

// A write that straddles two blocks takes place if either has memory.
Val InstructionEmitter::without_holes(ir::Value value, const BufferRange& buffer, Val lanes) const {
  const ir::Inst& inst = shader_[value];
  const ir::MemoryInfo info = inst.memory();
  const bool is_physical = info.space == ir::Space::Physical;
  if (!shader_.reflection.skips_holes || (!is_physical && info.space != ir::Space::Buffer)) return lanes;
  const Val offset = convert(as_unsigned(values_.operand(value, 1)) + info.offset, kU64);
  const Val first = (is_physical ? as_unsigned(values_.operand(value, 0)) : convert(buffer.address, kU64)) + offset;
  Val dropped = is_in_hole(descriptors_.holes(), first);
  if (inst.op == Op::Store && info.count > 1) {
    const uint32_t last = (info.count - 1) * ir::bit_width(shader_.type(shader_.arg(value, 2))) / 8;
    dropped &= is_in_hole(descriptors_.holes(), first + last);
  }
  return lanes & !dropped;
}

Results InstructionEmitter::memory(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  const auto access = [&](const BufferRange& buffer, Val lanes) {
    if (inst.op == Op::BufferSize) return Results{buffer.size};
    if (inst.op == Op::BufferAddress) return Results{convert(buffer.address, kU64)};
    const bool reads = inst.op == Op::Load || inst.memory().space == ir::Space::Private;
    return spaces_.emit(value, buffer, reads ? lanes : without_holes(value, buffer, without_helpers(lanes)));
  };
  if (body_.checker && !ir::is_buffer_query(inst.op) && inst.memory().space == ir::Space::Physical) {
    return body_.checker->guard_address(value, mask, [&](Val lanes) { return access({}, lanes); });
  }
  if (!ir::is_buffer_query(inst.op) && inst.memory().space != ir::Space::Buffer) return access({}, mask);

  const ir::Value descriptor = shader_.arg(value, 0);
  if (const auto known = buffers_.find(descriptor); known != buffers_.end()) {
    const std::optional<Results> fields = spaces_.load_fields(value, known->second);
    return fields ? *fields : access(known->second, mask);
  }
  return for_each_descriptor(descriptor, ir::kNone, mask, [&](Val index, Val /*unused*/, Val lanes) {
    const BufferRange buffer = descriptors_.buffer(descriptor, index);
    if (body_.checker) body_.checker->check_buffer(value, buffer, lanes);
    return access(buffer, lanes);
  });
}

Results InstructionEmitter::image(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  ImageAccess access;
  access.op = inst.op;
  access.info = inst.image();
  access.result_type = scalar_type(inst.type);
  access.lanes = values_.lanes();
  for (auto i = static_cast<size_t>(ir::ImageArg::X); i < ir::kImageArgCount; ++i)
    access.args[i] = values_.operand(value, i);

  const ir::Value image = shader_.arg(value, ir::ImageArg::Image);
  const ir::Value sampler = shader_.arg(value, ir::ImageArg::Sampler);
  const auto locate = [&](ir::Value descriptor, Val index) {
    const auto known = images_.find(descriptor);
    return known != images_.end() ? known->second : descriptors_.locate(descriptor, index);
  };
  return for_each_descriptor(
      image, sampler == image ? ir::kNone : sampler, mask, [&](Val image_index, Val sampler_index, Val lanes) {
        access.image = locate(image, image_index);
        if (sampler != ir::kNone) access.sampler = sampler == image ? access.image : locate(sampler, sampler_index);
        access.mask = inst.op == Op::ImageWrite || inst.op == Op::ImageAtomic ? without_helpers(lanes) : lanes;
        if (body_.checker) body_.checker->check_image(value, access);
        return body_.images->emit(access);
      });
}

}  // namespace scoria::jit
