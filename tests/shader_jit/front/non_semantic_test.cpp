// Non-semantic instructions change nothing, whatever they refer to.
#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using NonSemantic = DeviceTest;

// Older assemblers lack the name, so OpExtInstWithForwardRefsKHR is given as a word.
TEST_F(NonSemantic, AnInstructionMayNameALaterOne) {
  UNKNOWN_TO_VALIDATION("forward references outside debug information");
  const kit::Buffer output = zeroed_buffer(4);
  dispatch(spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    OpCapability Shader
    OpExtension "SPV_KHR_non_semantic_info"
    OpExtension "SPV_KHR_relaxed_extended_instruction"
    %notes = OpExtInstImport "NonSemantic.Notes"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %output
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %Output Block
    OpMemberDecorate %Output 0 Offset 0
    OpDecorate %output DescriptorSet 0
    OpDecorate %output Binding 0
    %void = OpTypeVoid
    !0x00061151 %void %early %notes 1 %late
    %late = OpExtInst %void %notes 2 %early
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %Output = OpTypeStruct %uint
    %to_output = OpTypePointer StorageBuffer %Output
    %five = OpConstant %uint 5
    %value = OpConstantComposite %Output %five
    %output = OpVariable %to_output StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    !0x00061151 %void %before %notes 1 %after
    %after = OpExtInst %void %notes 2 %before
    OpStore %output %value
    OpReturn
    OpFunctionEnd)"),
           {kit::storage(output)});
  EXPECT_EQ(output.as<uint32_t>()[0], 5U);
}

}  // namespace
}  // namespace scoria::test
