// An image that a function returns, as unoptimised HLSL has it.
#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class ImageChoice : public DeviceTest {
 protected:
  // Invocation i samples the first image if `condition` holds of its word %own, and else the second.
  std::vector<uint32_t> sample_chosen(const std::string& condition, const std::vector<uint32_t>& words,
                                      uint32_t constant = 0) {
    kit::Shader shader = AssembledKernel{.interface = "%first %second %index",
                                         .modes = "OpExecutionMode %main LocalSize 4 1 1",
                                         .decorations = R"(
          OpDecorate %first DescriptorSet 0
          OpDecorate %first Binding 1
          OpDecorate %second DescriptorSet 0
          OpDecorate %second Binding 2
          OpDecorate %index BuiltIn LocalInvocationIndex
          OpDecorate %setting SpecId 0)",
                                         .declarations = R"(
          %bool = OpTypeBool
          %vec2 = OpTypeVector %float 2
          %uvec4 = OpTypeVector %uint 4
          %image = OpTypeImage %uint 2D 0 0 0 1 Unknown
          %combined = OpTypeSampledImage %image
          %combined_ptr = OpTypePointer UniformConstant %combined
          %local_ptr = OpTypePointer Function %combined
          %input_ptr = OpTypePointer Input %uint
          %first = OpVariable %combined_ptr UniformConstant
          %second = OpVariable %combined_ptr UniformConstant
          %index = OpVariable %input_ptr Input
          %setting = OpSpecConstant %uint 0
          %zero = OpConstant %float 0
          %origin = OpConstantNull %vec2)",
                                         .body = R"(
          %chosen = OpVariable %local_ptr Function
          %i = OpLoad %uint %index
          %place = OpAccessChain %word_ptr %data %c0 %i
          %own = OpLoad %uint %place
          %condition = )" + condition + R"(
          OpSelectionMerge %merge None
          OpBranchConditional %condition %then %else
          %then = OpLabel
          %a = OpLoad %combined %first
          OpStore %chosen %a
          OpBranch %merge
          %else = OpLabel
          %b = OpLoad %combined %second
          OpStore %chosen %b
          OpBranch %merge
          %merge = OpLabel
          %source = OpLoad %combined %chosen
          %texel = OpImageSampleExplicitLod %uvec4 %source %origin Lod %zero
          %red = OpCompositeExtract %uint %texel 0
          OpStore %place %red)"}
                             .assemble();
    shader.constants = {constant};
    const kit::Buffer data = buffer(words);
    const kit::Sampler nearest = sampler({.filter = VK_FILTER_NEAREST, .mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST});
    const auto texture = [&](uint32_t value) {
      return kit::sampled(image({.format = VK_FORMAT_R32_UINT}, std::vector{value}), nearest);
    };
    dispatch(shader, {kit::storage(data), texture(11), texture(22)});
    return data.to_vector<uint32_t>();
  }
};

TEST_F(ImageChoice, MayDependOnASpecialisationConstant) {
  GIVES_BAD_INPUT("an image in a function's variable");
  EXPECT_EQ(sample_chosen("OpIEqual %bool %setting %c1", {0, 0, 0, 0}, 1), std::vector<uint32_t>(4, 11));
  EXPECT_EQ(sample_chosen("OpIEqual %bool %setting %c1", {0, 0, 0, 0}, 0), std::vector<uint32_t>(4, 22));
}

TEST_F(ImageChoice, MayDifferBetweenInvocations) {
  GIVES_BAD_INPUT("an image in a function's variable");
  EXPECT_EQ(sample_chosen("OpIEqual %bool %own %c1", {1, 0, 0, 1}), (std::vector<uint32_t>{11, 22, 22, 11}));
}

}  // namespace
}  // namespace scoria::test
