#define SPV_ENABLE_UTILITY_CODE
#include "shader_jit/spirv/requirements.h"

#include <algorithm>
#include <string_view>

#include "core/base/printable.h"

namespace scoria::spirv {
namespace {

// Beside what the device advertises, these hold what the front end can do though the device does not offer it, and
// older names of the same things. Compilers declare some of those unasked.
// clang-format off
bool is_supported(spv::Capability capability) {
  using enum spv::Capability;
  static constexpr spv::Capability kSupported[] = {
    AtomicFloat16AddEXT, AtomicFloat16MinMaxEXT, AtomicFloat32AddEXT, AtomicFloat32MinMaxEXT, AtomicFloat64AddEXT,
    AtomicFloat64MinMaxEXT, ClipDistance, ComputeDerivativeGroupLinearKHR, ComputeDerivativeGroupQuadsKHR,
    CooperativeMatrixKHR, CullDistance, DemoteToHelperInvocation, DenormFlushToZero, DenormPreserve,
    DerivativeControl, DeviceGroup, DotProduct, DotProductInput4x8Bit, DotProductInput4x8BitPacked,
    DotProductInputAll, DrawParameters, ExpectAssumeKHR, Float16, Float64, FloatControls2, FragmentBarycentricKHR,
    FragmentDensityEXT, FragmentFullyCoveredEXT, FragmentShaderPixelInterlockEXT, FragmentShaderSampleInterlockEXT,
    FragmentShaderShadingRateInterlockEXT, FragmentShadingRateKHR, Geometry, GeometryPointSize, GeometryStreams,
    GroupNonUniform, GroupNonUniformArithmetic, GroupNonUniformBallot, GroupNonUniformClustered, GroupNonUniformQuad,
    GroupNonUniformRotateKHR, GroupNonUniformShuffle, GroupNonUniformShuffleRelative, GroupNonUniformVote, Image1D,
    ImageBuffer, ImageCubeArray, ImageGatherExtended, ImageMSArray, ImageQuery, InputAttachment,
    InputAttachmentArrayDynamicIndexing, InputAttachmentArrayNonUniformIndexing, Int16, Int64, Int64Atomics,
    Int64ImageEXT, Int8, InterpolationFunction, Linkage, Matrix, MeshShadingEXT, MeshShadingNV, MinLod, MultiView,
    MultiViewport, PhysicalStorageBufferAddresses, QuadControlKHR, ReplicatedCompositesEXT, RoundingModeRTE,
    RoundingModeRTZ, RuntimeDescriptorArray, SampleMaskPostDepthCoverage, SampleRateShading, Sampled1D, SampledBuffer,
    SampledCubeArray, SampledImageArrayDynamicIndexing, SampledImageArrayNonUniformIndexing, Shader, ShaderClockKHR,
    ShaderLayer, ShaderNonUniform, ShaderViewportIndex, ShaderViewportIndexLayerEXT, SignedZeroInfNanPreserve,
    StencilExportEXT, StorageBuffer16BitAccess, StorageBuffer8BitAccess, StorageBufferArrayDynamicIndexing,
    StorageBufferArrayNonUniformIndexing, StorageImageArrayDynamicIndexing, StorageImageArrayNonUniformIndexing,
    StorageImageExtendedFormats, StorageImageMultisample, StorageImageReadWithoutFormat,
    StorageImageWriteWithoutFormat, StorageInputOutput16, StoragePushConstant16, StoragePushConstant8,
    StorageTexelBufferArrayDynamicIndexing, StorageTexelBufferArrayNonUniformIndexing, SubgroupBallotKHR,
    SubgroupVoteKHR, Tessellation, TessellationPointSize, TransformFeedback, UniformAndStorageBuffer16BitAccess,
    UniformAndStorageBuffer8BitAccess, UniformBufferArrayDynamicIndexing, UniformBufferArrayNonUniformIndexing,
    UniformTexelBufferArrayDynamicIndexing, UniformTexelBufferArrayNonUniformIndexing, UntypedPointersKHR,
    VariablePointers, VariablePointersStorageBuffer, VulkanMemoryModel, VulkanMemoryModelDeviceScope,
    WorkgroupMemoryExplicitLayout16BitAccessKHR, WorkgroupMemoryExplicitLayout8BitAccessKHR,
    WorkgroupMemoryExplicitLayoutKHR, BFloat16CooperativeMatrixKHR, BFloat16DotProductKHR, BFloat16TypeKHR,
    CooperativeMatrixConversionsNV, CooperativeMatrixPerElementOperationsNV, CooperativeMatrixReductionsNV,
    DescriptorHeapEXT, FMAKHR, GroupNonUniformPartitionedEXT, SparseResidency, RayCullMaskKHR, RayQueryKHR,
    RayQueryPositionFetchKHR, RayTracingKHR, RayTracingPositionFetchKHR, RayTraversalPrimitiveCullingKHR,
    kClusterCullingCapability};
  return std::ranges::count(kSupported, capability) != 0;
}

constexpr std::string_view kExtensions[] = {
    "SPV_AMD_gpu_shader_half_float", "SPV_AMD_gpu_shader_int16", "SPV_AMD_shader_trinary_minmax",
    "SPV_EXT_demote_to_helper_invocation", "SPV_EXT_descriptor_indexing", "SPV_EXT_fragment_fully_covered",
    "SPV_EXT_fragment_invocation_density", "SPV_EXT_fragment_shader_interlock", "SPV_EXT_mesh_shader",
    "SPV_EXT_physical_storage_buffer", "SPV_EXT_replicated_composites", "SPV_EXT_shader_atomic_float16_add",
    "SPV_EXT_shader_atomic_float_add", "SPV_EXT_shader_atomic_float_min_max", "SPV_EXT_shader_image_int64",
    "SPV_EXT_shader_stencil_export", "SPV_EXT_shader_viewport_index_layer", "SPV_GOOGLE_decorate_string",
    "SPV_GOOGLE_hlsl_functionality1", "SPV_GOOGLE_user_type", "SPV_HUAWEI_cluster_culling_shader",
    "SPV_KHR_16bit_storage", "SPV_KHR_8bit_storage", "SPV_KHR_compute_shader_derivatives",
    "SPV_KHR_cooperative_matrix", "SPV_KHR_device_group", "SPV_KHR_expect_assume", "SPV_KHR_float_controls",
    "SPV_KHR_float_controls2", "SPV_KHR_fragment_shader_barycentric", "SPV_KHR_fragment_shading_rate",
    "SPV_KHR_integer_dot_product", "SPV_KHR_maximal_reconvergence", "SPV_KHR_multiview",
    "SPV_KHR_no_integer_wrap_decoration", "SPV_KHR_non_semantic_info", "SPV_KHR_physical_storage_buffer",
    "SPV_KHR_post_depth_coverage", "SPV_KHR_quad_control", "SPV_KHR_relaxed_extended_instruction",
    "SPV_KHR_shader_ballot", "SPV_KHR_shader_clock", "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class", "SPV_KHR_subgroup_rotate", "SPV_KHR_subgroup_uniform_control_flow",
    "SPV_KHR_subgroup_vote", "SPV_KHR_terminate_invocation", "SPV_KHR_untyped_pointers", "SPV_KHR_variable_pointers",
    "SPV_KHR_vulkan_memory_model", "SPV_KHR_workgroup_memory_explicit_layout", "SPV_NV_compute_shader_derivatives",
    "SPV_NV_fragment_shader_barycentric", "SPV_NV_mesh_shader", "SPV_NV_shading_rate", "SPV_EXT_descriptor_heap",
    "SPV_EXT_shader_subgroup_partitioned", "SPV_KHR_bfloat16", "SPV_KHR_fma", "SPV_NV_cooperative_matrix2",
    "SPV_NV_tensor_addressing", "SPV_NV_shader_subgroup_partitioned", "SPV_KHR_ray_cull_mask", "SPV_KHR_ray_query", "SPV_KHR_ray_tracing",
    "SPV_KHR_ray_tracing_position_fetch"};

bool is_harmless(spv::ExecutionMode mode) {
  using enum spv::ExecutionMode;
  static constexpr spv::ExecutionMode kHarmless[] = {
    ContractionOff, DenormFlushToZero, DenormPreserve, DepthReplacing, LocalSizeHint, LocalSizeHintId,
    MaximallyReconvergesKHR, OriginLowerLeft, OriginUpperLeft, QuadDerivativesKHR, RequireFullQuadsKHR,
    RoundingModeRTE, RoundingModeRTZ, SampleInterlockOrderedEXT, SampleInterlockUnorderedEXT, StencilRefReplacingEXT,
    SubgroupUniformControlFlowKHR};
  return std::ranges::count(kHarmless, mode) != 0;
}
// clang-format on

template <typename Enum>
std::string name_or_number(std::string_view name, Enum value) {
  return name != "Unknown" ? std::string(name) : std::to_string(static_cast<uint32_t>(value));
}

}  // namespace

std::string missing_requirements(const Module& module) {
  constexpr size_t kLongestList = 300;
  std::string list;
  const auto add = [&](const std::string& what) {
    if (list.size() < kLongestList) list += (list.empty() ? "" : ", ") + what;
  };
  for (const Instruction& inst : module.globals()) {
    if (inst.opcode == spv::Op::OpCapability) {
      const auto capability = inst.as<spv::Capability>(0);
      if (!is_supported(capability))
        add("the capability " + name_or_number(spv::CapabilityToString(capability), capability));
    } else if (inst.opcode == spv::Op::OpExtension && std::ranges::count(kExtensions, inst.string(0)) == 0) {
      add("the extension " + printable(inst.string(0).substr(0, kLongestList)));
    }
  }
  return list.empty() ? list : "the module needs what is not supported: " + list;
}

void require_harmless_mode(spv::ExecutionMode mode) {
  if (is_harmless(mode)) return;
  refuse("the execution mode " + name_or_number(spv::ExecutionModeToString(mode), mode) + " is not supported");
}

}  // namespace scoria::spirv
