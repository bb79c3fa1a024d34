#include "shader_jit/spirv/lowering.h"

#include <algorithm>

namespace scoria::spirv {
namespace {

using enum spv::Op;
using Lower = bool (*)(Lowering&);

template <auto kFamily>
bool lower_with(Lowering& lowering) {
  return (lowering.*kFamily).lower();
}

constexpr Lower kIgnored = [](Lowering&) { return true; };
constexpr Lower kArithmetic = lower_with<&Lowering::arithmetic>;
constexpr Lower kAtomics = lower_with<&Lowering::atomics>;
constexpr Lower kCalls = lower_with<&Lowering::control_flow>;
constexpr Lower kComposites = lower_with<&Lowering::composites>;
constexpr Lower kExtended = lower_with<&Lowering::extended>;
constexpr Lower kHeaps = lower_with<&Lowering::heaps>;
constexpr Lower kImages = lower_with<&Lowering::images>;
constexpr Lower kLines = lower_with<&Lowering::lines>;
constexpr Lower kMatrices = lower_with<&Lowering::matrices>;
constexpr Lower kMatrixFunctions = lower_with<&Lowering::matrix_functions>;
constexpr Lower kMemory = lower_with<&Lowering::memory>;
constexpr Lower kRayQueries = lower_with<&Lowering::ray_queries>;
constexpr Lower kRayStages = lower_with<&Lowering::ray_stages>;
constexpr Lower kStageIo = lower_with<&Lowering::stage_io>;
constexpr Lower kSubgroups = lower_with<&Lowering::subgroups>;

struct Opcodes {
  Lower lower;
  spv::Op first;
  spv::Op last = first;
};

// The instructions that a function's body may hold, by rising opcode. A family need not know all of a range.
constexpr Opcodes kTable[] = {
    {kIgnored, OpNop},
    {kComposites, OpUndef},
    {kLines, OpLine},
    {kExtended, OpExtInst},
    {kComposites, OpConstantComposite, OpSpecConstantComposite},
    {kCalls, OpFunctionCall},
    {kMemory, OpVariable},
    {kImages, OpImageTexelPointer},
    {kMemory, OpLoad, OpInBoundsPtrAccessChain},
    {kComposites, OpVectorExtractDynamic, OpSampledImage},
    {kImages, OpImageSampleImplicitLod, OpImageWrite},
    {kComposites, OpImage},
    {kImages, OpImageQuerySizeLod, OpImageQuerySamples},
    {kArithmetic, OpConvertFToU, OpConvertUToPtr},
    {kComposites, OpBitcast},
    {kArithmetic, OpSNegate, OpLogicalNot},
    {kComposites, OpSelect},
    {kArithmetic, OpIEqual, OpFwidthCoarse},
    {kStageIo, OpEmitVertex, OpEndStreamPrimitive},
    {kMemory, OpControlBarrier, OpMemoryBarrier},
    {kAtomics, OpAtomicLoad, OpAtomicXor},
    {kIgnored, OpLoopMerge, OpSelectionMerge},
    {kStageIo, OpKill},
    {kImages, OpImageSparseSampleImplicitLod, OpImageSparseTexelsResident},
    {kLines, OpNoLine},
    {kImages, OpImageSparseRead},
    {kSubgroups, OpGroupNonUniformElect, OpGroupNonUniformQuadSwap},
    {kComposites, OpCopyLogical},
    {kMemory, OpPtrEqual, OpPtrDiff},
    {kStageIo, OpTerminateInvocation},
    {kMemory, OpUntypedAccessChainKHR, OpUntypedInBoundsAccessChainKHR},
    {kSubgroups, OpSubgroupBallotKHR, OpSubgroupFirstInvocationKHR},
    {kMemory, OpUntypedPtrAccessChainKHR, OpUntypedArrayLengthKHR},
    {kIgnored, OpUntypedPrefetchKHR},
    {kArithmetic, OpFmaKHR},
    {kSubgroups, OpSubgroupAllKHR, OpSubgroupReadInvocationKHR},
    {kExtended, OpExtInstWithForwardRefsKHR},
    {kRayStages, OpTraceRayKHR, OpTerminateRayKHR},
    {kArithmetic, OpSDot, OpSUDotAccSat},
    {kMatrices, OpCooperativeMatrixLoadKHR, OpCooperativeMatrixLengthKHR},
    {kComposites, OpConstantCompositeReplicateEXT, OpCompositeConstructReplicateEXT},
    {kRayQueries, OpRayQueryInitializeKHR, OpRayQueryGetIntersectionTypeKHR},
    {kStageIo, OpReadClockKHR},
    {kSubgroups, OpGroupNonUniformQuadAllKHR, OpGroupNonUniformQuadAnyKHR},
    {kHeaps, OpBufferPointerEXT},
    {kImages, OpUntypedImageTexelPointerEXT},
    {kMatrixFunctions, OpCooperativeMatrixConvertNV},
    {kStageIo, OpEmitMeshTasksEXT, OpSetMeshOutputsEXT},
    {kSubgroups, OpGroupNonUniformPartitionEXT},
    {kStageIo, OpWritePackedPrimitiveIndices4x8NV},
    {kRayStages, OpReportIntersectionKHR},
    {kRayQueries, OpRayQueryGetIntersectionTriangleVertexPositionsKHR},
    {kStageIo, OpBeginInvocationInterlockEXT, OpEndInvocationInterlockEXT},
    {kMatrixFunctions, OpCooperativeMatrixReduceNV, OpCooperativeMatrixPerElementOpNV},
    {kStageIo, OpDemoteToHelperInvocation, OpIsHelperInvocationEXT},
    {kMatrixFunctions, OpCooperativeMatrixTransposeNV},
    {kAtomics, OpAtomicFMinEXT, OpAtomicFMaxEXT},
    {kIgnored, OpAssumeTrueKHR},
    {kComposites, OpExpectKHR},
    {kRayQueries, OpRayQueryGetRayTMinKHR, OpRayQueryGetIntersectionWorldToObjectKHR},
    {kAtomics, OpAtomicFAddEXT},
    {kStageIo, kOpDispatchCluster},
};
static_assert(std::ranges::adjacent_find(kTable, [](const Opcodes& a, const Opcodes& b) {
                return a.last >= b.first;
              }) == std::end(kTable));

// Null if no family has it.
Lower family_of(spv::Op opcode) {
  const Opcodes* const row = std::ranges::lower_bound(kTable, opcode, {}, &Opcodes::last);
  return row != std::end(kTable) && row->first <= opcode ? row->lower : nullptr;
}

}  // namespace

void Lowering::run() {
  ir::Shader& shader = state_.shader;
  const Options& options = state_.options;
  shader.reflection.stage = options.stage;
  shader.lines.emplace_back();
  shader.watching.checks = options.checks;
  shader.watching.deadline = options.deadline;
  inspections.begin_steps();

  ray_stages.begin();
  declarations.find_entry_point();
  declarations.declare_globals();
  declarations.initialise_globals();
  control_flow.lower_entry_point(declarations.entry_function());
  state_.inst = {};
  const bool emits =
      options.stage == VK_SHADER_STAGE_GEOMETRY_BIT || options.stage == VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
  if (state_.builder.reachable() && !emits) stage_io.flush_outputs(std::nullopt);
  state_.builder.finish();
}

void Lowering::lower_instruction() {
  state_.budget.spend(1);
  if (lines.current_line() == 0) lines.use_source_line(0);
  const Lower lower = family_of(state_.inst.opcode);
  require(lower != nullptr && lower(*this), "the instruction is not supported");
  if (state_.options.stepping == jit::Stepping::Instructions) inspections.step();
}

bool Lowering::lower_constant_operation() {
  const Lower lower = family_of(state_.inst.opcode);
  const bool allowed =
      lower == kComposites || lower == kArithmetic || state_.inst.opcode == OpCooperativeMatrixLengthKHR;
  return allowed && lower(*this);
}

}  // namespace scoria::spirv
