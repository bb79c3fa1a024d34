#include "shader_jit/spirv/declarations.h"

#include <algorithm>
#include <cstring>

#include "shader_jit/spirv/lowering.h"
#include "shader_jit/spirv/requirements.h"

namespace scoria::spirv {
namespace {

using spv::Decoration;
using spv::ExecutionMode;
using spv::Op;
using spv::StorageClass;
using Home = Root::Home;

constexpr uint64_t kMaxWorkgroupInvocations = 1024;
constexpr uint32_t kMaxOutputElements = 1024;  // vertices, primitives or geometry invocations
constexpr uint32_t kSharedAlignment = 64;

VkShaderStageFlags stage_of(spv::ExecutionModel model) {
  using enum spv::ExecutionModel;
  if (model == kClusterCullingModel) return VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
  switch (model) {
    case Vertex:
      return VK_SHADER_STAGE_VERTEX_BIT;
    case TessellationControl:
      return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
    case TessellationEvaluation:
      return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
    case Geometry:
      return VK_SHADER_STAGE_GEOMETRY_BIT;
    case Fragment:
      return VK_SHADER_STAGE_FRAGMENT_BIT;
    case GLCompute:
      return VK_SHADER_STAGE_COMPUTE_BIT;
    case TaskNV:
    case TaskEXT:
      return VK_SHADER_STAGE_TASK_BIT_EXT;
    case MeshNV:
    case MeshEXT:
      return VK_SHADER_STAGE_MESH_BIT_EXT;
    case RayGenerationKHR:
      return VK_SHADER_STAGE_RAYGEN_BIT_KHR;
    case IntersectionKHR:
      return VK_SHADER_STAGE_INTERSECTION_BIT_KHR;
    case AnyHitKHR:
      return VK_SHADER_STAGE_ANY_HIT_BIT_KHR;
    case ClosestHitKHR:
      return VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR;
    case MissKHR:
      return VK_SHADER_STAGE_MISS_BIT_KHR;
    case CallableKHR:
      return VK_SHADER_STAGE_CALLABLE_BIT_KHR;
    default:
      return 0;
  }
}

bool has_workgroup(VkShaderStageFlagBits stage) {
  return (stage & (VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT |
                   VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI)) != 0;
}

// A variable pointer knows only its declared type, and a cooperative matrix reads on past the element it is given.
bool needs_packed_layout(const Module& module) {
  for (const Instruction& inst : module.globals()) {
    if (inst.opcode != Op::OpCapability) break;
    if (inst.as<spv::Capability>(0) == spv::Capability::CooperativeMatrixKHR) return true;
  }
  return module.has_variable_pointers();
}

const TypeInfo& stored_type(const Types& types, const Instruction& variable) {
  const TypeInfo& pointer = types[variable[0]];
  require(pointer.kind == Kind::Pointer && pointer.element != nullptr, "a variable's type is not a pointer");
  return pointer.is_untyped && variable.size() > 3 ? types[variable[3]] : *pointer.element;
}

}  // namespace

void Declarations::find_entry_point() {
  for (const Instruction& inst : module_.globals()) {
    if (inst.opcode != Op::OpEntryPoint) continue;
    inst_ = inst;
    const auto model = inst.as<spv::ExecutionModel>(0);
    if (stage_of(model) != options_.stage || inst.string(2) != options_.entry_point) continue;
    entry_function_ = inst[1];
    reflection_.nv_mesh = model == spv::ExecutionModel::TaskNV || model == spv::ExecutionModel::MeshNV;
    for (size_t i = 3 + inst.string(2).size() / 4; i < inst.size(); ++i) interface_.insert(inst[i]);
    return;
  }
  inst_ = {};
  refuse("the module has no entry point of this name and stage");
}

std::optional<uint64_t> Declarations::specialisation(Id id) const {
  const std::optional<uint32_t> number = module_.decoration({id}, Decoration::SpecId);
  const VkSpecializationInfo* info = options_.specialization;
  if (!number || info == nullptr) return std::nullopt;
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    if (entry.constantID != *number || entry.size == 0) continue;
    require(entry.size <= info->dataSize && entry.offset <= info->dataSize - entry.size,
            "the specialization constant is outside its data");
    uint64_t bits = 0;
    std::memcpy(&bits, static_cast<const char*>(info->pData) + entry.offset, std::min(entry.size, sizeof bits));
    return bits;
  }
  return std::nullopt;
}

bool Declarations::declare_constant() {
  switch (inst_.opcode) {
    case Op::OpConstantTrue:
    case Op::OpConstantFalse:
    case Op::OpSpecConstantTrue:
    case Op::OpSpecConstantFalse: {
      const bool declared = inst_.opcode == Op::OpConstantTrue || inst_.opcode == Op::OpSpecConstantTrue;
      define({expr(builder_.boolean(specialisation(inst_[1]).value_or(declared) != 0))});
      return true;
    }
    case Op::OpConstant:
    case Op::OpSpecConstant: {
      const uint64_t declared = inst_[2] | (inst_.size() > 3 ? uint64_t{inst_[3]} << 32 : 0);
      define({expr(builder_.constant(result_type().scalar, specialisation(inst_[1]).value_or(declared)))});
      return true;
    }
    case Op::OpSpecConstantOp: {
      const Instruction outer = inst_;
      std::vector<uint32_t> operands(outer.operands.begin(), outer.operands.end());
      inst_.opcode = outer.as<Op>(2);
      operands.erase(operands.begin() + 2);
      inst_.operands = operands;
      require(lowering_.lower_constant_operation(), "the operation is not supported in a constant");
      inst_ = outer;
      return true;
    }
    case Op::OpConstantSizeOfEXT: {
      const Kind kind = types_[inst_[2]].kind;
      require(kind >= Kind::Image && kind <= Kind::Structure && kind != Kind::SampledImage,
              "the type is not a descriptor");
      const uint32_t bytes = kind == Kind::Sampler ? jit::kHeapSamplerBytes
                             : kind != Kind::Image ? sizeof(jit::BufferDescriptor)
                                                   : sizeof(jit::ImageDescriptor);
      define({expr(builder_.constant(result_type().scalar, bytes))});
      return true;
    }
    case Op::OpUndef:
    case Op::OpConstantNull:
    case Op::OpConstantComposite:
    case Op::OpSpecConstantComposite:
    case Op::OpConstantCompositeReplicateEXT:
    case Op::OpSpecConstantCompositeReplicateEXT:
      return lowering_.composites.lower();
    default:
      return false;
  }
}

void Declarations::declare_globals() {
  lowering_.floats.read_float_modes(entry_function_);
  Id workgroup_size = 0;
  for (const Instruction& inst : module_.globals()) {
    inst_ = inst;
    if (inst.opcode == Op::OpTypeCooperativeMatrixKHR) lowering_.matrices.declare_cooperative_matrix();
    if (types_.declare(inst, [&](Id id) { return integer_constant(id); }) || !declare_constant()) continue;
    if (module_.decoration({inst[1]}, Decoration::BuiltIn) == static_cast<uint32_t>(spv::BuiltIn::WorkgroupSize)) {
      workgroup_size = inst[1];
    }
  }
  for (const Instruction& inst : module_.globals()) {
    inst_ = inst;
    const bool is_mode = inst.opcode == Op::OpExecutionMode || inst.opcode == Op::OpExecutionModeId;
    if (is_mode && inst[0] == entry_function_) apply_execution_mode();
  }
  inst_ = {};
  if (workgroup_size != 0 && has_workgroup(options_.stage)) {
    const Scalars size = object(workgroup_size).scalars;
    require(size.size() == 3, "the workgroup size does not have three components");
    for (size_t i = 0; i < 3; ++i)
      reflection_.workgroup_size[i] = static_cast<uint32_t>(constant_of(size[i]).value_or(0));
  }
  uint64_t invocations = 1;
  for (const uint32_t size : reflection_.workgroup_size) {
    invocations *= size;
    require(invocations != 0 && invocations <= kMaxWorkgroupInvocations, "the workgroup size is out of range");
  }
  require(invocations == 1 || has_workgroup(options_.stage), "this stage has no workgroups");
  // The other stages fill only the first lanes of a wider subgroup.
  const auto filled = static_cast<uint32_t>(std::bit_ceil(invocations));
  reflection_.lanes = std::max(reflection_.lanes, std::min(options_.subgroup_size, filled));
  require(std::max({reflection_.output_vertices, reflection_.output_primitives, reflection_.invocations}) <=
              kMaxOutputElements,
          "the shader declares too many output vertices, primitives or invocations");
}

void Declarations::apply_execution_mode() {
  using enum ExecutionMode;
  using ir::Primitive;
  ir::Reflection& r = reflection_;
  switch (inst_.as<ExecutionMode>(1)) {
    case Invocations:
      r.invocations = std::max(1u, inst_[2]);
      break;
    case SpacingEqual:
      r.spacing = ir::TessSpacing::Equal;
      break;
    case SpacingFractionalEven:
      r.spacing = ir::TessSpacing::FractionalEven;
      break;
    case SpacingFractionalOdd:
      r.spacing = ir::TessSpacing::FractionalOdd;
      break;
    case VertexOrderCw:
      r.winding = ir::TessWinding::Clockwise;
      break;
    case VertexOrderCcw:
      r.winding = ir::TessWinding::CounterClockwise;
      break;
    case PointMode:
      r.point_mode = true;
      break;
    case EarlyFragmentTests:
      r.early_fragment_tests = true;
      break;
    case PostDepthCoverage:
      r.post_depth_coverage = true;
      break;
    case Xfb:
      captures_ = true;
      break;
    case DepthGreater:
      r.depth_hint = ir::DepthHint::Greater;
      break;
    case DepthLess:
      r.depth_hint = ir::DepthHint::Less;
      break;
    case DepthUnchanged:
      r.depth_hint = ir::DepthHint::Unchanged;
      break;
    case LocalSize:
      r.workgroup_size = {inst_[2], inst_[3], inst_[4]};
      break;
    case LocalSizeId:
      for (size_t i = 0; i < 3; ++i) r.workgroup_size[i] = static_cast<uint32_t>(constant_operand(2 + i));
      break;
    case InputPoints:
      r.input_primitive = Primitive::Points;
      break;
    case InputLines:
      r.input_primitive = Primitive::Lines;
      break;
    case InputLinesAdjacency:
      r.input_primitive = Primitive::LinesAdjacency;
      break;
    case Triangles:
      r.input_primitive = Primitive::Triangles;
      break;
    case InputTrianglesAdjacency:
      r.input_primitive = Primitive::TrianglesAdjacency;
      break;
    case Quads:
      r.input_primitive = Primitive::Quads;
      break;
    case Isolines:
      r.input_primitive = Primitive::Isolines;
      break;
    case OutputVertices:
      r.output_vertices = inst_[2];
      break;
    case OutputPrimitivesEXT:
      r.output_primitives = inst_[2];
      break;
    case OutputPoints:
      r.output_primitive = Primitive::Points;
      break;
    case OutputLineStrip:
      r.output_primitive = Primitive::LineStrip;
      break;
    case OutputTriangleStrip:
      r.output_primitive = Primitive::TriangleStrip;
      break;
    case OutputLinesEXT:
      r.output_primitive = Primitive::Lines;
      break;
    case OutputTrianglesEXT:
      r.output_primitive = Primitive::Triangles;
      break;
    case DerivativeGroupQuadsKHR:
      lowering_.stage_io.group_derivatives(true);
      break;
    case DerivativeGroupLinearKHR:
      lowering_.stage_io.group_derivatives(false);
      break;
    case PixelInterlockOrderedEXT:
    case PixelInterlockUnorderedEXT:
    case ShadingRateInterlockOrderedEXT:
    case ShadingRateInterlockUnorderedEXT:
      r.interlock = true;  // The fragments of one sample are always in order.
      break;
    case SignedZeroInfNanPreserve:
      lowering_.floats.limit_fast_math(static_cast<uint32_t>(spv::FPFastMathModeMask::AllowContract));
      break;
    case FPFastMathDefault:
      lowering_.floats.limit_fast_math(static_cast<uint32_t>(constant_operand(3)));
      break;
    default:
      require_harmless_mode(inst_.as<ExecutionMode>(1));
  }
}

uint32_t Declarations::allocate_shared(uint32_t bytes) {
  const uint32_t alignment = bytes >= kSharedAlignment ? kSharedAlignment : 8;
  const uint32_t offset = (reflection_.shared_bytes + alignment - 1) / alignment * alignment;
  ir::require_within(uint64_t{offset} + bytes, ir::kMaxSharedBytes, "the shader uses too much shared memory", " bytes");
  reflection_.shared_bytes = offset + (bytes + 3) / 4 * 4;
  if (shader_.watching.checks && !module_.has_variable_pointers()) shader_.watching.shared_starts.push_back(offset);
  return offset;
}

void Declarations::declare_resource(Id id, const TypeInfo& type, StorageClass storage, Root& root) {
  const TypeInfo& element = type.without_arrays();
  require(!type.is_array() || type.element == &element, "a descriptor array has more than one dimension");
  ir::Resource resource = storage == StorageClass::UniformConstant ? describe_handle(element) : ir::Resource();
  resource.set = module_.decoration({id}, Decoration::DescriptorSet).value_or(0);
  resource.binding = module_.decoration({id}, Decoration::Binding).value_or(0);
  resource.array_size = type.is_array() ? type.count : 1;
  const auto members_with = [&](Decoration kind) {
    if (module_.has({id}, kind)) return std::max<size_t>(element.members.size(), 1);
    size_t count = 0;
    for (uint32_t i = 0; i < element.members.size(); ++i) count += module_.has({element.id, i}, kind) ? 1 : 0;
    return count;
  };
  budget_.spend(element.members.size());
  root.is_volatile = members_with(Decoration::Volatile) + members_with(Decoration::Coherent) != 0;
  if (resource.is_structure) {
    root.home = Home::Buffer;
  } else if (storage == StorageClass::UniformConstant) {
    root.home = Home::Handle;
    if (facts_.handles.insert(id).second) facts_.stale |= facts_.handles_relied_on;
    resource.input_attachment_index =
        module_.decoration({id}, Decoration::InputAttachmentIndex).value_or(ir::Resource::kNoAttachmentIndex);
  } else {
    root.home = Home::Buffer;
    const bool uniform = storage == StorageClass::Uniform && !module_.has({element.id}, Decoration::BufferBlock);
    resource.kind = uniform ? ir::ResourceKind::UniformBuffer : ir::ResourceKind::StorageBuffer;
    resource.aliased = members_with(Decoration::Aliased) != 0;
    resource.read_only = uniform || (members_with(Decoration::NonWritable) == element.members.size() &&
                                     !root.is_volatile && !resource.aliased);
    if (!uniform && facts_.storage_buffers.insert(id).second) facts_.stale |= facts_.buffers_relied_on;
  }
  if (options_.checks) shader_.watching.resource_names.push_back(lowering_.inspections.variable_name(id, type));
  reflection_.resources.push_back(resource);
  root.index = static_cast<uint32_t>(reflection_.resources.size() - 1);
  if (options_.heaps.enabled) {
    lowering_.heaps.map_resource(root,
                                 members_with(Decoration::NonWritable) == std::max<size_t>(element.members.size(), 1));
  }
}

void Declarations::declare_variable(const Instruction& variable) {
  const TypeInfo& pointer_type = types_[variable[0]];
  const Id id = variable[1];
  StorageClass storage = pointer_type.storage;
  const TypeInfo* type = &stored_type(types_, variable);
  Root root = {.home = Home::Memory, .id = id, .is_output = storage == StorageClass::Output};
  uint32_t offset = 0;
  if (reflection_.nv_mesh && variable_has(module_, id, *type, Decoration::PerTaskNV)) {
    storage = StorageClass::TaskPayloadWorkgroupEXT;
  }

  switch (storage) {
    case StorageClass::Function:
    case StorageClass::Private:
      if (type->without_arrays().kind == Kind::RayQuery) {
        offset = lowering_.ray_queries.declare(root, *type);
        break;
      }
      root.home = Home::Local;
      root.index = lowering_.control_flow.new_variable(*type);
      break;
    case StorageClass::Input:
    case StorageClass::Output: {
      InterfaceLayout layout = lay_out_interface(module_, id, *type, root.is_output, captures_, reflection_);
      budget_.spend(16 * layout.cells.size());
      root.cells = std::move(layout.cells);
      root.home = Home::Interface;
      const VkShaderStageFlags sharing =
          VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
      if (root.is_output && (options_.stage & sharing) == 0) {
        require((options_.stage & (VK_SHADER_STAGE_COMPUTE_BIT | jit::kRayStages)) == 0 && !layout.arrayed,
                "the stage has no such output");
        root.home = Home::Local;
        root.index = builder_.add_variable(types_.scalar_types(*type));
        lowering_.stage_io.promote_output(static_cast<uint32_t>(lowering_.memory.roots().size()));
      } else if (reflection_.nv_mesh && !root.cells.empty() &&
                 root.cells[0].place == InterfaceCell::Place::BuiltinOutput) {
        root.mirror = allocate_shared(std::min(type->scalars, ir::kMaxSharedBytes) * 4);
        shader_.watching.defines_shared = true;
      }
      if (layout.arrayed) type = &types_.with_element_index(*type);
      break;
    }
    case StorageClass::Uniform:
    case StorageClass::StorageBuffer:
    case StorageClass::UniformConstant:
      if (lowering_.heaps.declare_heap(root)) break;
      declare_resource(id, *type, storage, root);
      if (type->is_array()) type = &types_.with_element_index(*type);
      break;
    case StorageClass::PushConstant:
      root.space = ir::Space::PushConstant;
      break;
    case StorageClass::Workgroup:
      require(has_workgroup(options_.stage), "the stage has no shared memory");
      root.space = ir::Space::Shared;
      if (module_.has({type->id}, Decoration::Block)) {
        has_shared_blocks_ |= interface_.contains(id);
        offset = module_.has({id}, Decoration::Aliased) && interface_.contains(id) ? 0 : allocate_shared(type->size);
      } else {
        type = needs_packed_layout(module_) ? &types_.packed(*type) : &types_.planar(*type);
        offset = allocate_shared(type->size);
      }
      break;
    case StorageClass::TaskPayloadWorkgroupEXT:
      require_stage(VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT);
      root.space = ir::Space::TaskPayload;
      type = &types_.packed(*type);
      ir::require_within(type->size, ir::kMaxSharedBytes, "the task payload is too large", " bytes");
      reflection_.task_payload_bytes = std::max(reflection_.task_payload_bytes, (type->size + 3) / 4 * 4);
      break;
    case StorageClass::RayPayloadKHR:
    case StorageClass::IncomingRayPayloadKHR:
    case StorageClass::CallableDataKHR:
    case StorageClass::IncomingCallableDataKHR:
    case StorageClass::HitAttributeKHR:
      type = &types_.packed(*type);
      offset = lowering_.ray_stages.declare(root, *type, storage);
      break;
    case StorageClass::ShaderRecordBufferKHR:
      root.space = ir::Space::Physical;
      break;
    default:
      refuse("a variable's storage class is not supported");
  }
  const Pointer start = {storage, type, word(static_cast<uint32_t>(lowering_.memory.roots().size())), word(0), word(0),
                         offset,  0};
  lowering_.memory.add_root(std::move(root));
  bind(id, pointer_type, lowering_.memory.pointer_scalars(start), type);
}

// Declares the variables that need code at the start, or that matter even if the shader does not use them.
void Declarations::initialise_globals() {
  // Aliased blocks all start at offset 0.
  uint32_t aliased_bytes = 0;
  for (const Id id : interface_) {
    inst_ = module_.definition(id);
    if (inst_.as<StorageClass>(2) != StorageClass::Workgroup || !module_.has({id}, Decoration::Aliased)) continue;
    aliased_bytes = std::max(aliased_bytes, stored_type(types_, inst_).size);
  }
  allocate_shared(aliased_bytes);

  bool clears_shared = false;
  bool shares_output = false;
  for (const Instruction& inst : module_.globals()) {
    if (!is_variable(inst.opcode)) continue;
    inst_ = inst;
    const auto storage = inst.as<StorageClass>(2);
    const size_t initialiser = inst.opcode == Op::OpVariable ? 3 : 4;
    const bool initialised = inst.size() > initialiser;
    const bool clears = storage == StorageClass::Workgroup && initialised && has_workgroup(options_.stage);
    const bool listed = (storage == StorageClass::Input || storage == StorageClass::Output ||
                         storage == StorageClass::TaskPayloadWorkgroupEXT) &&
                        interface_.contains(inst[1]);
    if (storage != StorageClass::Private && !listed && !clears) continue;
    const Pointer variable = lowering_.memory.pointer(1);
    clears_shared |= clears;
    shader_.watching.defines_shared |= clears;
    if (!initialised || clears) continue;
    const Scalars values = scalars(initialiser);
    check_scalars(*variable.type, values);
    lowering_.memory.store(variable, false, values);
    shares_output |= lowering_.memory.root_of(variable)->home == Home::Interface;
  }
  inst_ = {};
  if (clears_shared) clear_shared_memory();
  if (clears_shared || shares_output) emit(ir::Op::Barrier, ir::Type::Void);
}

void Declarations::clear_shared_memory() {
  const Expr lane_offset = lowering_.stage_io.local_invocation_index() * 4;
  const ir::Value zero = builder_.i32(0);
  const ir::Value done = builder_.begin_block();
  const Expr start = expr(builder_.begin_loop({&zero, 1})[0]);
  builder_.begin_if((start >= reflection_.shared_bytes).value);
  builder_.break_to(done);
  builder_.end_if();
  const Expr offset = start + lane_offset;
  builder_.begin_if((offset < reflection_.shared_bytes).value);
  builder_.access(ir::Op::Store, ir::Type::Void, ir::kNone, offset.value, {.space = ir::Space::Shared}, {&zero, 1});
  builder_.end_if();
  const Expr next = start + 4 * lowering_.stage_io.workgroup_invocations();
  builder_.end_loop({&next.value, 1});
  builder_.end_block();
}

}  // namespace scoria::spirv
