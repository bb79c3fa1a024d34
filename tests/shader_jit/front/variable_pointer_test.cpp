// A pointer into a matrix keeps the matrix's stride and order when a phi, select or variable passes it on.
#include <numeric>
#include <string>
#include <vector>

#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class VariablePointer : public DeviceTest {
 protected:
  void SetUp() override { GIVES_BAD_INPUT("variable pointers into matrices"); }

  // Float i of the input is i. It holds a row-major 2x2 matrix of stride 16, then a column-major one of stride 32.
  // `body` makes %chosen, a pointer to column 1 of the first if %is_odd and else of the second.
  void expect_both_columns(const std::string& body) {
    std::vector<float> numbers(32);
    std::iota(numbers.begin(), numbers.end(), 0.0F);
    const kit::Buffer output = zeroed_buffer(2 * sizeof(Float2));
    dispatch(spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      OpCapability Shader
      OpCapability VariablePointersStorageBuffer
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main" %index_in %input %output
      OpExecutionMode %main LocalSize 2 1 1
      OpDecorate %index_in BuiltIn LocalInvocationIndex
      OpDecorate %Input Block
      OpMemberDecorate %Input 0 Offset 0
      OpMemberDecorate %Input 0 RowMajor
      OpMemberDecorate %Input 0 MatrixStride 16
      OpMemberDecorate %Input 1 Offset 32
      OpMemberDecorate %Input 1 ColMajor
      OpMemberDecorate %Input 1 MatrixStride 32
      OpDecorate %columns ArrayStride 8
      OpDecorate %Output Block
      OpMemberDecorate %Output 0 Offset 0
      OpDecorate %input DescriptorSet 0
      OpDecorate %input Binding 0
      OpDecorate %output DescriptorSet 0
      OpDecorate %output Binding 1
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %bool = OpTypeBool
      %uint = OpTypeInt 32 0
      %float = OpTypeFloat 32
      %vec2 = OpTypeVector %float 2
      %mat2 = OpTypeMatrix %vec2 2
      %columns = OpTypeRuntimeArray %vec2
      %Input = OpTypeStruct %mat2 %mat2
      %Output = OpTypeStruct %columns
      %to_index = OpTypePointer Input %uint
      %to_input = OpTypePointer StorageBuffer %Input
      %to_output = OpTypePointer StorageBuffer %Output
      %to_matrix = OpTypePointer StorageBuffer %mat2
      %to_column = OpTypePointer StorageBuffer %vec2
      %to_pointer = OpTypePointer Function %to_column
      %zero = OpConstant %uint 0
      %one = OpConstant %uint 1
      %index_in = OpVariable %to_index Input
      %input = OpVariable %to_input StorageBuffer
      %output = OpVariable %to_output StorageBuffer
      %main = OpFunction %void None %function
      %entry = OpLabel
      %holder = OpVariable %to_pointer Function
      %index = OpLoad %uint %index_in
      %is_odd = OpIEqual %bool %index %one
      %first = OpAccessChain %to_matrix %input %zero
      %second = OpAccessChain %to_matrix %input %one
      %first_column = OpAccessChain %to_column %first %one
      %second_column = OpAccessChain %to_column %second %one
      )" + body + R"(
      %value = OpLoad %vec2 %chosen
      %target = OpAccessChain %to_column %output %zero %index
      OpStore %target %value
      OpReturn
      OpFunctionEnd)"),
             {kit::storage(buffer(numbers)), kit::storage(output)});
    EXPECT_EQ(output.to_vector<float>(), (std::vector<float>{16, 17, 1, 5}));
  }
};

TEST_F(VariablePointer, ASelectOfColumnsKeepsEachLayout) {
  expect_both_columns("%chosen = OpSelect %to_column %is_odd %first_column %second_column");
}

TEST_F(VariablePointer, APhiOfMatricesKeepsEachLayout) {
  expect_both_columns(R"(
    OpSelectionMerge %join None
    OpBranchConditional %is_odd %odd %join
    %odd = OpLabel
    OpBranch %join
    %join = OpLabel
    %matrix = OpPhi %to_matrix %first %odd %second %entry
    %chosen = OpAccessChain %to_column %matrix %one)");
}

TEST_F(VariablePointer, AVariableKeepsTheLayout) {
  expect_both_columns(R"(
    OpStore %holder %first_column
    %held = OpLoad %to_column %holder
    %chosen = OpSelect %to_column %is_odd %held %second_column)");
}

}  // namespace
}  // namespace scoria::test
