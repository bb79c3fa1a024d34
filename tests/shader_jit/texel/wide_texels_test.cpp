// Images of 64-bit integers, and atomics on float texels, through the loader.
#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

const std::string kExtensions = R"(
  #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
  #extension GL_EXT_shader_image_int64 : require
  #extension GL_EXT_shader_atomic_float : require
)";

class WideTexels : public DeviceTest {
 protected:
  void SetUp() override {
    open({.robust = true,
          .extensions = {VK_EXT_SHADER_IMAGE_ATOMIC_INT64_EXTENSION_NAME, VK_EXT_SHADER_ATOMIC_FLOAT_EXTENSION_NAME},
          .more_features = &wide_});
  }

  VkPhysicalDeviceShaderAtomicFloatFeaturesEXT floats_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT};
  VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT wide_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT, &floats_};
};

TEST_F(WideTexels, AtomicsCarryAndCompareAcrossBothWords) {
  constexpr int64_t kHigh = int64_t{1} << 32;
  const kit::Image target =
      image({.format = VK_FORMAT_R64_SINT, .width = 5}, std::vector<int64_t>{kHigh - 1, 0, kHigh + 7, 7, 0});
  dispatch(comp(kExtensions + R"(
    layout(local_size_x = 20) in;
    layout(binding = 0, r64i) uniform i64image2D target;
    void main() {
      int64_t i = gl_GlobalInvocationID.x;
      imageAtomicAdd(target, ivec2(0, 0), 0x80000000l);
      imageAtomicMin(target, ivec2(1, 0), -(i << 33));
      int64_t old = imageAtomicCompSwap(target, ivec2(2 + (i & 1), 0), 0x100000007l, -2l);
      if (old == 0x100000007l) imageStore(target, ivec2(4, 0), i64vec4(old * 3));
    })"),
           {kit::storage(target)}, 50);
  const int64_t expected[] = {501 * kHigh - 1, -999 * 2 * kHigh, -2, 7, 3 * (kHigh + 7)};
  EXPECT_TRUE(matches(read<int64_t>(target), [&](uint32_t x, uint32_t) { return expected[x]; }));
}

TEST_F(WideTexels, SwizzlesAndBordersGiveWholeComponents) {
  using Texel = std::array<uint64_t, 4>;
  constexpr uint64_t kValue = 0xfedcba9876543210;
  const kit::Image source = image(
      {.format = VK_FORMAT_R64_UINT,
       .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
       .swizzle = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_R}},
      std::vector{kValue});
  const kit::Sampler nearest = sampler({.filter = VK_FILTER_NEAREST,
                                        .mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                        .address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                        .border = VK_BORDER_COLOR_INT_OPAQUE_WHITE});
  const kit::Buffer results = zeroed_buffer(3 * sizeof(Texel));
  const AssembledKernel kernel = {
      .capabilities = "OpCapability Int64 OpCapability Int64ImageEXT OpExtension \"SPV_EXT_shader_image_int64\"",
      .interface = "%source %results",
      .decorations = R"(
        OpDecorate %source DescriptorSet 0 OpDecorate %source Binding 1
        OpDecorate %results DescriptorSet 0 OpDecorate %results Binding 0 OpDecorate %Results Block
        OpMemberDecorate %Results 0 Offset 0 OpMemberDecorate %Results 1 Offset 32
        OpMemberDecorate %Results 2 Offset 64)",
      .declarations = R"(
        %ulong = OpTypeInt 64 0
        %texel = OpTypeVector %ulong 4
        %uvec2 = OpTypeVector %uint 2
        %vec2 = OpTypeVector %float 2
        %Image = OpTypeImage %ulong 2D 0 0 0 1 R64ui
        %Sampled = OpTypeSampledImage %Image
        %source_ptr = OpTypePointer UniformConstant %Sampled
        %source = OpVariable %source_ptr UniformConstant
        %Results = OpTypeStruct %texel %texel %texel
        %results_ptr = OpTypePointer StorageBuffer %Results
        %results = OpVariable %results_ptr StorageBuffer
        %two = OpConstant %float 2
        %inside = OpConstantComposite %uvec2 %c0 %c0
        %outside = OpConstantComposite %uvec2 %c1 %c1
        %beyond = OpConstantComposite %vec2 %two %two)",
      .body = R"(
        %sampled = OpLoad %Sampled %source
        %image = OpImage %Image %sampled
        %first = OpImageFetch %texel %image %inside Lod %c0
        %second = OpImageFetch %texel %image %outside Lod %c0
        %third = OpImageSampleExplicitLod %texel %sampled %beyond Lod %two
        %all = OpCompositeConstruct %Results %first %second %third
        OpStore %results %all)"};
  dispatch(kernel.assemble(), {kit::storage(results), kit::sampled(source, nearest)});
  EXPECT_EQ(results.to_vector<Texel>(), (std::vector<Texel>{{1, 0, kValue, kValue}, {1, 0, 0, 0}, {1, 0, 1, 1}}));
}

TEST_F(WideTexels, FloatAtomicsLoseNoUpdate) {
  const kit::Image target = image({.format = VK_FORMAT_R32_SFLOAT}, std::vector{0.25f});
  dispatch(comp(kExtensions + R"(
    layout(local_size_x = 20) in;
    layout(binding = 0, r32f) uniform image2D target;
    void main() { imageAtomicAdd(target, ivec2(0), 0.5); })"),
           {kit::storage(target)}, 500);
  EXPECT_TRUE(all_are(read<float>(target), 5000.25f));
}

}  // namespace
}  // namespace scoria::test
