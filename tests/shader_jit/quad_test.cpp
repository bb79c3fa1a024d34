// Quads outside the fragment stage, and votes within a quad.
#include <string>
#include <vector>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class Quads : public DeviceTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_NV_COMPUTE_SHADER_DERIVATIVES_EXTENSION_NAME, VK_KHR_SHADER_QUAD_CONTROL_EXTENSION_NAME,
                         VK_KHR_SHADER_MAXIMAL_RECONVERGENCE_EXTENSION_NAME},
          .more_features = &derivatives_});
  }

  // The fine derivatives of the square of the local index, in a workgroup of 6x4.
  kit::Pixels<Float2> derivatives(const std::string& group) {
    const kit::Buffer output = zeroed_buffer(24 * sizeof(Float2));
    dispatch(comp(R"(
      #extension GL_NV_compute_shader_derivatives : require
      layout(local_size_x = 6, local_size_y = 4, )" +
                  group + R"() in;
      layout(binding = 0) buffer Out { vec2 slopes[]; };
      void main() {
        float square = gl_LocalInvocationIndex * gl_LocalInvocationIndex;
        slopes[gl_LocalInvocationID.y * 6 + gl_LocalInvocationID.x] = vec2(dFdxFine(square), dFdyFine(square));
      })"),
             {kit::storage(output)});
    return {6, 4, output.to_vector<Float2>()};
  }

  static float rise(uint32_t from, uint32_t step) { return static_cast<float>(step * (2 * from + step)); }

  VkPhysicalDeviceShaderQuadControlFeaturesKHR control_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_QUAD_CONTROL_FEATURES_KHR};
  VkPhysicalDeviceComputeShaderDerivativesFeaturesKHR derivatives_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COMPUTE_SHADER_DERIVATIVES_FEATURES_KHR, &control_};
};

TEST_F(Quads, AQuadGroupIsTwoByTwoInvocations) {
  EXPECT_TRUE(matches(derivatives("derivative_group_quadsNV"), [](uint32_t x, uint32_t y) {
    return Float2{rise(y * 6 + (x & ~1U), 1), rise((y & ~1U) * 6 + x, 6)};
  }));
}

TEST_F(Quads, ALinearGroupIsFourIndicesInARow) {
  EXPECT_TRUE(matches(derivatives("derivative_group_linearNV"), [](uint32_t x, uint32_t y) {
    return Float2{rise((y * 6 + x) & ~1U, 1), rise((y * 6 + x) & ~2U, 2)};
  }));
}

// Older assemblers lack the names, so QuadControlKHR, QuadAllKHR and QuadAnyKHR are given as words.
TEST_F(Quads, AVoteCountsOnlyItsOwnQuad) {
  const kit::Buffer output = zeroed_buffer(12 * sizeof(uint32_t));
  dispatch(spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    OpCapability Shader
    OpCapability !5087
    OpExtension "SPV_KHR_quad_control"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %index_in %output
    OpExecutionMode %main LocalSize 12 1 1
    OpDecorate %index_in BuiltIn LocalInvocationIndex
    OpDecorate %words ArrayStride 4
    OpDecorate %Output Block
    OpMemberDecorate %Output 0 Offset 0
    OpDecorate %output DescriptorSet 0
    OpDecorate %output Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %words = OpTypeRuntimeArray %uint
    %Output = OpTypeStruct %words
    %to_index = OpTypePointer Input %uint
    %to_output = OpTypePointer StorageBuffer %Output
    %to_word = OpTypePointer StorageBuffer %uint
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %five = OpConstant %uint 5
    %index_in = OpVariable %to_index Input
    %output = OpVariable %to_output StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %index = OpLoad %uint %index_in
    %low = OpULessThan %bool %index %five
    OpNop
    !0x000413f6 %bool %all %low
    OpNop
    !0x000413f7 %bool %any %low
    %some = OpSelect %uint %any %one %zero
    %vote = OpSelect %uint %all %five %some
    %target = OpAccessChain %to_word %output %zero %index
    OpStore %target %vote
    OpReturn
    OpFunctionEnd)"),
           {kit::storage(output)});
  EXPECT_EQ(output.to_vector<uint32_t>(), (std::vector<uint32_t>{5, 5, 5, 5, 1, 1, 1, 1, 0, 0, 0, 0}));
}

}  // namespace
}  // namespace scoria::test
