// Pointers into shared memory follow its decorations only if it is a block.
#include <string>
#include <vector>

#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class SharedPointer : public DeviceTest {
 protected:
  void SetUp() override { GIVES_BAD_INPUT("a layout for shared memory that is no block"); }

  // Pair i of eight is (i, 10 + i), and they are declared 16 bytes apart. Gives the second words of what a select
  // points to and of the element after pair 2, and the distance from pair 2 to pair 6.
  std::vector<uint32_t> follow(uint32_t pointer_stride, bool is_block) {
    std::string stores;
    for (int i = 0; i < 8; ++i) {
      const std::string n = std::to_string(i);
      for (const std::string& part :
           {"%at" + n, " = OpAccessChain %to_pair %shared %n0 %n" + n, "\n%sum" + n, " = OpIAdd %uint %n10 %n" + n,
            "\n%pair" + n, " = OpCompositeConstruct %Pair %n" + n, " %sum" + n, "\nOpStore %at" + n,
            " %pair" + n + "\n"}) {
        stores += part;
      }
    }
    const kit::Buffer output = zeroed_buffer(3 * sizeof(uint32_t));
    dispatch(spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      OpCapability Shader
      OpCapability VariablePointers
      OpCapability WorkgroupMemoryExplicitLayoutKHR
      OpExtension "SPV_KHR_workgroup_memory_explicit_layout"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main" %index_in %shared %output
      OpExecutionMode %main LocalSize 1 1 1
      OpDecorate %index_in BuiltIn LocalInvocationIndex
      OpMemberDecorate %Pair 0 Offset 0
      OpMemberDecorate %Pair 1 Offset 12
      OpDecorate %pairs ArrayStride 16
      OpMemberDecorate %Shared 0 Offset 0
      OpDecorate %to_pair ArrayStride )" + std::to_string(pointer_stride) +
                                                             (is_block ? "\nOpDecorate %Shared Block" : "") + R"(
      OpDecorate %Output Block
      OpMemberDecorate %Output 0 Offset 0
      OpDecorate %output DescriptorSet 0
      OpDecorate %output Binding 0
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %bool = OpTypeBool
      %uint = OpTypeInt 32 0
      %uvec3 = OpTypeVector %uint 3
      %n0 = OpConstant %uint 0
      %n1 = OpConstant %uint 1
      %n2 = OpConstant %uint 2
      %n3 = OpConstant %uint 3
      %n4 = OpConstant %uint 4
      %n5 = OpConstant %uint 5
      %n6 = OpConstant %uint 6
      %n7 = OpConstant %uint 7
      %n8 = OpConstant %uint 8
      %n10 = OpConstant %uint 10
      %Pair = OpTypeStruct %uint %uint
      %pairs = OpTypeArray %Pair %n8
      %Shared = OpTypeStruct %pairs
      %Output = OpTypeStruct %uvec3
      %to_index = OpTypePointer Input %uint
      %to_shared = OpTypePointer Workgroup %Shared
      %to_pair = OpTypePointer Workgroup %Pair
      %to_output = OpTypePointer StorageBuffer %Output
      %to_results = OpTypePointer StorageBuffer %uvec3
      %index_in = OpVariable %to_index Input
      %shared = OpVariable %to_shared Workgroup
      %output = OpVariable %to_output StorageBuffer
      %main = OpFunction %void None %function
      %entry = OpLabel
      )" + stores + R"(
      %index = OpLoad %uint %index_in
      %is_first = OpIEqual %bool %index %n0
      %chosen = OpSelect %to_pair %is_first %at5 %at1
      %chosen_pair = OpLoad %Pair %chosen
      %chosen_word = OpCompositeExtract %uint %chosen_pair 1
      %next = OpPtrAccessChain %to_pair %at2 %n1
      %next_pair = OpLoad %Pair %next
      %next_word = OpCompositeExtract %uint %next_pair 1
      %distance = OpPtrDiff %uint %at6 %at2
      %results = OpCompositeConstruct %uvec3 %chosen_word %next_word %distance
      %target = OpAccessChain %to_results %output %n0
      OpStore %target %results
      OpReturn
      OpFunctionEnd)"),
             {kit::storage(output)});
    return output.to_vector<uint32_t>();
  }
};

TEST_F(SharedPointer, IgnoresTheLayoutOfWhatIsNoBlock) {
  EXPECT_EQ(follow(16, false), (std::vector<uint32_t>{15, 13, 4}));
  EXPECT_EQ(follow(32, false), (std::vector<uint32_t>{15, 13, 4}));
}

TEST_F(SharedPointer, KeepsItsStrideInABlock) {
  EXPECT_EQ(follow(16, true), (std::vector<uint32_t>{15, 13, 4}));
  EXPECT_EQ(follow(32, true), (std::vector<uint32_t>{15, 14, 2}));
}

}  // namespace
}  // namespace scoria::test
