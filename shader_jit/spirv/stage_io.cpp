#include "shader_jit/spirv/stage_io.h"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>

#include "shader_jit/ir/variable_plan.h"
#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Builtin;
using ir::Type;
using spv::BuiltIn;
using spv::Op;
using Place = InterfaceCell::Place;

constexpr VkShaderStageFlags kVertex = VK_SHADER_STAGE_VERTEX_BIT;
constexpr VkShaderStageFlags kControl = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
constexpr VkShaderStageFlags kEvaluation = VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
constexpr VkShaderStageFlags kGeometry = VK_SHADER_STAGE_GEOMETRY_BIT;
constexpr VkShaderStageFlags kFragment = VK_SHADER_STAGE_FRAGMENT_BIT;
constexpr VkShaderStageFlags kTask = VK_SHADER_STAGE_TASK_BIT_EXT;
constexpr VkShaderStageFlags kMesh = VK_SHADER_STAGE_MESH_BIT_EXT;
constexpr VkShaderStageFlags kCluster = VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
constexpr VkShaderStageFlags kWorkgroups = VK_SHADER_STAGE_COMPUTE_BIT | kTask | kMesh | kCluster;

// System values that the stage provides as they are.
struct ProvidedValue {
  BuiltIn spirv;
  Builtin first;
  uint32_t components;
  VkShaderStageFlags stages;
};

constexpr ProvidedValue kProvidedValues[] = {
    {BuiltIn::VertexIndex, Builtin::VertexIndex, 1, kVertex},
    {BuiltIn::InstanceIndex, Builtin::InstanceIndex, 1, kVertex},
    {BuiltIn::BaseVertex, Builtin::BaseVertex, 1, kVertex},
    {BuiltIn::BaseInstance, Builtin::BaseInstance, 1, kVertex},
    {BuiltIn::DrawIndex, Builtin::DrawIndex, 1, kVertex | kTask | kMesh},
    {BuiltIn::ViewIndex, Builtin::ViewIndex, 1, VK_SHADER_STAGE_ALL_GRAPHICS | kTask | kMesh | kCluster},
    {static_cast<BuiltIn>(ClusterBuiltIn::ClusterId), Builtin::ClusterId, 1, kVertex},
    {BuiltIn::PrimitiveId, Builtin::PrimitiveId, 1, kControl | kEvaluation | kGeometry | kFragment},
    {BuiltIn::InvocationId, Builtin::InvocationId, 1, kControl | kGeometry},
    {BuiltIn::PatchVertices, Builtin::PatchVertices, 1, kControl | kEvaluation},
    {BuiltIn::TessCoord, Builtin::TessCoordX, 3, kEvaluation},
    {BuiltIn::FragCoord, Builtin::FragCoordX, 4, kFragment},
    {BuiltIn::PointCoord, Builtin::PointCoordX, 2, kFragment},
    {BuiltIn::SamplePosition, Builtin::SamplePositionX, 2, kFragment},
    {BuiltIn::FrontFacing, Builtin::FrontFacing, 1, kFragment},
    {BuiltIn::FullyCoveredEXT, Builtin::FullyCovered, 1, kFragment},
    {BuiltIn::SampleId, Builtin::SampleId, 1, kFragment},
    {BuiltIn::SampleMask, Builtin::SampleMaskIn, 1, kFragment},
    {BuiltIn::Layer, Builtin::Layer, 1, kFragment},
    {BuiltIn::ViewportIndex, Builtin::ViewportIndex, 1, kFragment},
    {BuiltIn::ShadingRateKHR, Builtin::ShadingRate, 1, kFragment},
    {BuiltIn::FragSizeEXT, Builtin::FragSizeX, 2, kFragment},
    {BuiltIn::FragInvocationCountEXT, Builtin::FragInvocationCount, 1, kFragment},
    {BuiltIn::WorkgroupId, Builtin::WorkgroupIdX, 3, kWorkgroups},
    {BuiltIn::NumWorkgroups, Builtin::NumWorkgroupsX, 3, kWorkgroups},
};

uint64_t io_of(const InterfaceCell& cell, uint32_t half = 0) {
  return std::bit_cast<uint64_t>(
      ir::IoInfo{.slot = static_cast<uint16_t>(cell.slot + half), .second_record = cell.second_record});
}

// From or to the F32 or I32 that a slot holds.
Expr from_slot(Expr value, Type type) {
  if (type == Type::Bool) return not_equal(value, 0);
  return ir::is_float(type) ? convert_float(value, type) : value.resize(type);
}
Expr to_slot(Expr value, bool is_signed) {
  if (value.type() == Type::Bool) return bool_to_word(value);
  return ir::is_float(value.type()) ? convert_float(value, Type::F32) : value.resize(Type::I32, is_signed);
}

}  // namespace

Expr StageIo::builtin(Builtin which, uint32_t component) {
  const auto number = static_cast<uint32_t>(which) + component;
  return emit(ir::Op::LoadBuiltin, ir::builtin_type(static_cast<Builtin>(number)), {}, number);
}

uint32_t StageIo::workgroup_invocations() const {
  return reflection_.workgroup_size[0] * reflection_.workgroup_size[1] * reflection_.workgroup_size[2];
}

Expr StageIo::local_invocation_index() {
  const Expr lane = builtin(Builtin::SubgroupInvocation);
  if (workgroup_invocations() <= reflection_.lanes) return lane;
  return builtin(Builtin::SubgroupId) * reflection_.lanes + lane;
}

Expr StageIo::local_invocation_id(uint32_t axis) {
  const auto [width, height, depth] = reflection_.workgroup_size;
  if (reflection_.workgroup_size[axis] == 1) return word(0);
  const auto split = [&, h = height, d = depth](Expr index, uint32_t columns, uint32_t rows) {
    if (axis == 0) return h * d == 1 ? index : index % columns;
    if (axis == 1) return d == 1 ? index / columns : index / columns % rows;
    return index / (columns * rows);
  };
  if (quad_derivatives_) {
    const Expr index = local_invocation_index();
    const Expr quad = split(index / 4, width / 2, height / 2);
    return axis == 2 ? quad : quad * 2 + ((index >> axis) & 1);
  }
  if (width % reflection_.lanes != 0) return split(local_invocation_index(), width, height);
  const Expr first = split(builtin(Builtin::SubgroupId) * reflection_.lanes, width, height);
  return axis == 0 ? first + builtin(Builtin::SubgroupInvocation) : first;
}

Expr StageIo::system_value(BuiltIn which, uint32_t component) {
  if (const std::optional<Expr> value = lowering_.ray_stages.system_value(which, component)) return *value;
  if (which == BuiltIn::ViewIndex && options_.view_index_is_device_index) which = BuiltIn::DeviceIndex;
  for (const ProvidedValue& provided : kProvidedValues) {
    if (provided.spirv != which) continue;
    require_stage(provided.stages);
    return component < provided.components ? builtin(provided.first, component) : word(0);
  }
  const uint32_t axis = std::min(component, 2u);
  switch (which) {
    case BuiltIn::DeviceIndex:
    case BuiltIn::MeshViewIndicesNV:
      return word(0);
    case BuiltIn::MeshViewCountNV:
      return word(1);
    case BuiltIn::SubgroupLocalInvocationId:
      return lowering_.subgroups.subgroup_invocation();
    case BuiltIn::SubgroupSize:
      return word(options_.subgroup_size);
    case BuiltIn::SubgroupEqMask:
    case BuiltIn::SubgroupGeMask:
    case BuiltIn::SubgroupGtMask:
    case BuiltIn::SubgroupLeMask:
    case BuiltIn::SubgroupLtMask:
      return component < 2 ? (lowering_.subgroups.subgroup_mask(which) >> (32 * component)).resize(Type::I32) : word(0);
    case BuiltIn::HelperInvocation:
      require_stage(kFragment);
      return emit(ir::Op::IsHelper, Type::Bool);
    default:
      break;
  }
  require((options_.stage & kWorkgroups) != 0, "the built-in is not supported in this stage");
  switch (which) {
    case BuiltIn::SubgroupId:
      return lowering_.subgroups.packs_subgroups() ? local_invocation_index() / options_.subgroup_size
                                                   : builtin(Builtin::SubgroupId);
    case BuiltIn::NumSubgroups:
      return word((workgroup_invocations() - 1) / options_.subgroup_size + 1);
    case BuiltIn::WorkgroupSize:
      return word(reflection_.workgroup_size[axis]);
    case BuiltIn::LocalInvocationId:
      return local_invocation_id(axis);
    case BuiltIn::GlobalInvocationId:
      return builtin(Builtin::WorkgroupIdX, axis) * reflection_.workgroup_size[axis] + local_invocation_id(axis);
    case BuiltIn::LocalInvocationIndex: {
      if (!quad_derivatives_) return local_invocation_index();
      const Expr row = local_invocation_id(2) * reflection_.workgroup_size[1] + local_invocation_id(1);
      return row * reflection_.workgroup_size[0] + local_invocation_id(0);
    }
    default:
      refuse("the built-in is not supported");
  }
}

// The cells that scalar `component` of the pointer's target may be.
std::vector<uint32_t> StageIo::reachable_cells(const Pointer& p, uint32_t component) const {
  const size_t count = lowering_.memory.root_of(p)->cells.size();
  const uint64_t first = uint64_t{p.constant_offset} + component;
  const uint64_t end = std::min<uint64_t>(count, constant_of(p.offset) ? first + 1 : p.end);
  const uint32_t step = ir::known_factor(shader_, p.offset.value);
  std::vector<uint32_t> cells;
  for (uint64_t cell = first; cell < end; cell += step) cells.push_back(static_cast<uint32_t>(cell));
  return cells;
}

void StageIo::note_interface_use(const Root& root, uint32_t index, bool writes) {
  budget_.spend(1);
  if (writes && facts_.written_outputs.emplace(root.id, index).second) facts_.stale |= facts_.outputs_relied_on;
  const InterfaceCell& cell = root.cells[index];
  if (cell.place != Place::Slot || (!writes && options_.stage != VK_SHADER_STAGE_FRAGMENT_BIT)) return;
  const auto count_declared = [&](uint32_t first, uint32_t& count) {
    const auto inside = [&](const InterfaceCell& c) {
      return c.place == Place::Slot && c.slot >= first && c.slot < first + jit::kMaxClipCullDistances;
    };
    if (inside(cell))
      count = std::min(jit::kMaxClipCullDistances, static_cast<uint32_t>(std::ranges::count_if(root.cells, inside)));
  };
  count_declared(jit::slot::kClipDistance, reflection_.clip_distances);
  count_declared(jit::slot::kCullDistance, reflection_.cull_distances);
}

// `element` is kNone unless the variable is arrayed.
Expr StageIo::load_interface_cell(const Root& root, uint32_t index, Expr element) {
  const InterfaceCell& cell = root.cells[index];
  note_interface_use(root, index, false);
  if (root.mirror) {
    const Expr offset = element.value == ir::kNone ? word(0) : element * 4;
    const ir::MemoryInfo info = {.offset = *root.mirror, .space = ir::Space::Shared};
    return expr(ir::Builder::result(builder_.access(ir::Op::Load, Type::I32, ir::kNone, offset.value, info), 0));
  }
  if (cell.place != Place::Slot) {
    require(!root.is_output, "the built-in output cannot be read");
    return system_value(cell.system_value, cell.component);
  }
  if (root.is_output) require_stage(kControl | kMesh);
  if (!root.is_output) require_stage(VK_SHADER_STAGE_ALL_GRAPHICS);
  const ir::Op op = root.is_output ? ir::Op::LoadOutput : ir::Op::LoadInput;
  const auto read = [&](Type type, uint32_t half) { return emit(op, type, {element.value}, io_of(cell, half)); };
  if (ir::bit_width(cell.type) != 64)
    return from_slot(read(ir::is_float(cell.type) ? Type::F32 : Type::I32, 0), cell.type);
  const Expr low = read(Type::I32, 0).resize(Type::I64);
  return (low | (read(Type::I32, 1).resize(Type::I64) << 32)).as(cell.type);
}

void StageIo::store_interface_cell(const Root& root, uint32_t index, Expr element, Expr value) {
  const InterfaceCell& cell = root.cells[index];
  require(root.is_output && cell.place != Place::SystemValue, "the variable cannot be written");
  require(value.type() == cell.type, "the value has the wrong type");
  if (cell.place == Place::BuiltinOutput) {
    const bool is_index = cell.output == ir::BuiltinOutput::PrimitiveIndex;
    require(cell.type == (cell.output == ir::BuiltinOutput::FragDepth ? Type::F32 : Type::I32) &&
                is_index == (element.value != ir::kNone),
            "the built-in has the wrong type");
    if (is_index) element = element * static_cast<double>(root.cells.size()) + cell.component;
    if (is_index || cell.component == 0) {
      emit(ir::Op::StoreBuiltin, Type::Void, {element.value, value.value}, static_cast<uint64_t>(cell.output));
    }
    if (root.mirror) {
      const Expr offset = is_index ? element * 4 : word(0);
      builder_.access(ir::Op::Store, Type::Void, ir::kNone, offset.value,
                      {.offset = *root.mirror, .space = ir::Space::Shared}, {&value.value, 1});
    }
    return;
  }
  require_stage(VK_SHADER_STAGE_ALL_GRAPHICS | kMesh);
  const auto write = [&](Expr part, uint32_t half) {
    emit(ir::Op::StoreOutput, Type::Void, {element.value, part.value}, io_of(cell, half));
  };
  if (ir::bit_width(cell.type) != 64) return write(to_slot(value, cell.is_signed), 0);
  write(value.as_integer().resize(Type::I32), 0);
  write((value.as_integer() >> 32).resize(Type::I32), 1);
}

// A dynamic index selects among the cells that it can reach.
Expr StageIo::load_interface(const Pointer& p, uint32_t component) {
  const Root& root = *lowering_.memory.root_of(p);
  const Expr element = pointee_of(root.id)->indexes_elements ? p.element : expr(ir::kNone);
  const Type type = p.type->scalar != Type::Void ? p.type->scalar : types_.scalar_types(*p.type)[component];
  Expr result = expr(ir::kNone);
  for (const uint32_t cell : reachable_cells(p, component)) {
    if (root.cells[cell].type != type) continue;
    const Expr value = load_interface_cell(root, cell, element);
    result = result.value == ir::kNone ? value
                                       : select(equal(p.offset, cell - p.constant_offset - component), value, result);
  }
  return result.value != ir::kNone ? result : expr(builder_.constant(type, 0));
}

void StageIo::store_interface(const Pointer& p, uint32_t component, Expr value) {
  const Root& root = *lowering_.memory.root_of(p);
  const Expr element = pointee_of(root.id)->indexes_elements ? p.element : expr(ir::kNone);
  const bool dynamic = !constant_of(p.offset);
  for (const uint32_t cell : reachable_cells(p, component)) {
    if (root.cells[cell].type != value.type()) continue;
    note_interface_use(root, cell, true);
    if (dynamic) builder_.begin_if(equal(p.offset, cell - p.constant_offset - component).value);
    store_interface_cell(root, cell, element, value);
    if (dynamic) builder_.end_if();
  }
}

// Stores the outputs that live in variables, if the shader ever writes them.
void StageIo::flush_outputs(std::optional<uint32_t> stream) {
  facts_.outputs_relied_on = true;
  for (const uint32_t index : promoted_outputs_) {
    const Root& root = lowering_.memory.roots()[index];
    budget_.spend(1 + root.cells.size());
    for (uint32_t i = 0; i < root.cells.size(); ++i) {
      const InterfaceCell& cell = root.cells[i];
      if (!facts_.written_outputs.contains({root.id, i}) || cell.stream != stream.value_or(cell.stream)) continue;
      const Expr value = expr(builder_.load_cell({root.index, 0}, cell.type, builder_.i32(0), i));
      store_interface_cell(root, i, expr(ir::kNone), value);
    }
  }
}

void StageIo::lower_interpolation(uint32_t number) {
  require_stage(kFragment);
  const Pointer p = lowering_.memory.pointer(4);
  const Root* root = lowering_.memory.root_of(p);
  require(
      root != nullptr && root->home == Root::Home::Interface && ir::is_float(p.type->scalar) && p.type->scalars <= 4,
      "the operand is not a floating-point input");
  ir::Op op = ir::Op::InterpolateCentroid;
  ir::Values args;
  if (number == GLSLstd450InterpolateAtSample) {
    op = ir::Op::InterpolateSample;
    args = {word_operand(5).value};
  } else if (number == GLSLstd450InterpolateAtOffset) {
    op = ir::Op::InterpolateOffset;
    for (const Expr offset : scalars(5, 2)) args.push_back(convert_float(offset, Type::F32).value);
  }
  Scalars values;
  for (uint32_t i = 0; i < p.type->scalars; ++i) {
    Expr result = load_interface(p, i);
    for (const uint32_t index : reachable_cells(p, i)) {
      const InterfaceCell& cell = root->cells[index];
      if (cell.place != Place::Slot || cell.type != result.type() ||
          reflection_.inputs[cell.slot].mode >= ir::InterpolationMode::Flat)
        continue;
      const Expr value = from_slot(expr(builder_.emit(op, Type::F32, args, io_of(cell))), cell.type);
      result = select(equal(p.offset, index - p.constant_offset - i), value, result);
    }
    values.push_back(result);
  }
  define(values);
}

bool StageIo::lower() {
  if (inst_.opcode == kOpDispatchCluster) {
    require_stage(kCluster);
    flush_outputs(std::nullopt);
    emit(ir::Op::DispatchCluster, Type::Void);
    return true;
  }
  switch (inst_.opcode) {
    case Op::OpKill:
    case Op::OpTerminateInvocation:
    case Op::OpDemoteToHelperInvocation:
      require_stage(kFragment);
      emit(ir::Op::Demote, Type::Void, {builder_.boolean(true)});
      return true;
    case Op::OpReadClockKHR: {
      const Expr time = emit(ir::Op::ReadClock, Type::I64);
      define(result_type().scalars == 1 ? Scalars{time}
                                        : Scalars{time.resize(Type::I32), (time >> 32).resize(Type::I32)});
      return true;
    }
    case Op::OpIsHelperInvocationEXT:
      define({system_value(BuiltIn::HelperInvocation, 0)});
      return true;
    // One thread shades a pixel's fragments, in order.
    case Op::OpBeginInvocationInterlockEXT:
    case Op::OpEndInvocationInterlockEXT:
      return true;
    case Op::OpEmitVertex:
    case Op::OpEndPrimitive:
    case Op::OpEmitStreamVertex:
    case Op::OpEndStreamPrimitive: {
      require_stage(kGeometry);
      const uint64_t stream = inst_.size() == 0 ? 0 : constant_operand(0);
      require(stream < 4, "the stream is above 3");
      const bool vertex = inst_.opcode == Op::OpEmitVertex || inst_.opcode == Op::OpEmitStreamVertex;
      if (vertex) flush_outputs(static_cast<uint32_t>(stream));
      emit(vertex ? ir::Op::EmitVertex : ir::Op::EndPrimitive, Type::Void, {}, stream);
      return true;
    }
    case Op::OpSetMeshOutputsEXT:
      require_stage(kMesh);
      emit(ir::Op::SetMeshOutputs, Type::Void, {word_operand(0).value, word_operand(1).value});
      return true;
    case Op::OpEmitMeshTasksEXT:
      require_stage(kTask);
      emit(ir::Op::EmitMeshTasks, Type::Void, {word_operand(0).value, word_operand(1).value, word_operand(2).value});
      return true;
    case Op::OpWritePackedPrimitiveIndices4x8NV: {
      const auto indices = std::ranges::find_if(lowering_.memory.roots(), [](const Root& root) {
        return root.mirror && root.cells[0].output == ir::BuiltinOutput::PrimitiveIndex;
      });
      require_stage(kMesh);
      const Expr first = word_operand(0);
      const Expr packed = word_operand(1);
      for (uint32_t i = 0; i < 4; ++i) {
        const Expr index = first + i;
        const Expr value = (packed >> (8 * i)) & 0xff;
        if (indices != lowering_.memory.roots().end()) {
          store_interface_cell(*indices, 0, index, value);
        } else {
          emit(ir::Op::StoreBuiltin, Type::Void, {index.value, value.value},
               static_cast<uint64_t>(ir::BuiltinOutput::PrimitiveIndex));
        }
      }
      return true;
    }
    default:
      return false;
  }
}

}  // namespace scoria::spirv
