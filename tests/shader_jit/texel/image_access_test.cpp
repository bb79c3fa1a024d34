// Fetches, storage images, texel buffers and queries, through the loader.
#include <numeric>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class ImageAccess : public DeviceTest {
 protected:
  void SetUp() override { open({.robust = true}); }

  static std::vector<uint32_t> count_from_one(size_t count) {
    std::vector<uint32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 1u);
    return numbers;
  }
};

TEST_F(ImageAccess, FetchOutOfRangeGivesZerosAndTheMissingAlpha) {
  const kit::Image source = image({.format = VK_FORMAT_R32_UINT, .width = 10, .height = 6, .levels = 2});
  kit::upload(device(), source, count_from_one(15), {1});
  const kit::Buffer results = zeroed_buffer(128 * sizeof(Uint4));
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 8, local_size_y = 8, local_size_z = 2) in;
    layout(binding = 0) uniform usampler2D source;
    layout(binding = 1) buffer Results { uvec4 results[]; };
    void main() {
      results[gl_LocalInvocationIndex] = texelFetch(source, ivec2(gl_LocalInvocationID) - 1, 1 + int(gl_LocalInvocationID.z));
    })");
  const kit::Sampler nearest = sampler({.filter = VK_FILTER_NEAREST, .mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST});
  dispatch(shader, {kit::sampled(source, nearest), kit::storage(results)});
  for (uint32_t i = 0; i < 128; ++i) {
    const uint32_t x = i % 8 - 1;
    const uint32_t y = i / 8 - 1;
    EXPECT_EQ(results.as<Uint4>()[i], (Uint4{x < 5 && y < 3 ? y * 5 + x + 1 : 0, 0, 0, 1})) << i;
  }
}

TEST_F(ImageAccess, WritesReachOnlyTheirOwnTexels) {
  const kit::Image target =
      image({.format = VK_FORMAT_R8_UINT, .width = 21, .height = 5}, std::vector<uint8_t>(105, 200));
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) writeonly uniform uimage2D target;
    void main() {
      ivec2 at = ivec2(gl_GlobalInvocationID) - ivec2(0, 1);
      if (at.y != 2 || at.x % 3 == 0) imageStore(target, at, uvec4(at.y * 32 + at.x));
    })");
  dispatch(shader, {kit::storage(target)}, 2, 8);
  EXPECT_TRUE(matches(read<uint8_t>(target), [](uint32_t x, uint32_t y) {
    return static_cast<uint8_t>(y != 2 || x % 3 == 0 ? y * 32 + x : 200);
  }));
}

TEST_F(ImageAccess, StorageImagesConvertBetweenFormats) {
  std::vector<Rgba8> texels;
  for (uint8_t i = 0; i < 64; ++i) texels.push_back({i, 255, 0, static_cast<uint8_t>(4 * i)});
  const kit::Image source = image({.width = 4, .height = 4, .depth = 4, .view_type = VK_IMAGE_VIEW_TYPE_3D}, texels);
  const kit::Image target = image({.format = VK_FORMAT_R16G16B16A16_UNORM, .width = 16, .height = 4});
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 4, local_size_y = 4, local_size_z = 4) in;
    layout(binding = 0, rgba8) uniform image3D source;
    layout(binding = 1, rgba16) uniform image2D target;
    void main() {
      ivec3 at = ivec3(gl_LocalInvocationID);
      imageStore(target, ivec2(at.y * 4 + at.x, at.z), imageLoad(source, at));
    })");
  dispatch(shader, {kit::storage(source), kit::storage(target)});
  using Rgba16 = std::array<uint16_t, 4>;
  EXPECT_TRUE(matches(read<Rgba16>(target), [](uint32_t x, uint32_t y) {
    const uint32_t wide = (y * 16 + x) * 257;
    return Rgba16{static_cast<uint16_t>(wide), 65535, 0, static_cast<uint16_t>(4 * wide)};
  }));
}

TEST_F(ImageAccess, AtomicsCountEveryInvocationInRange) {
  const kit::Image counters = image({.format = VK_FORMAT_R32_UINT, .width = 3, .height = 1}, std::vector<uint32_t>(3));
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0, r32ui) uniform uimage2D counters;
    void main() { imageAtomicAdd(counters, ivec2(gl_GlobalInvocationID.x % 4, 0), 2u); })");
  dispatch(shader, {kit::storage(counters)}, 100);
  EXPECT_TRUE(all_are(read<uint32_t>(counters), 3200));
}

TEST_F(ImageAccess, TexelBuffersEndAtTheirRange) {
  const kit::Buffer results = buffer(std::vector<uint32_t>(16, 99));
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) uniform usamplerBuffer source;
    layout(binding = 1, r32ui) uniform uimageBuffer target;
    void main() {
      int i = int(gl_LocalInvocationIndex);
      imageStore(target, i, texelFetch(source, i) + textureSize(source) * 100);
    })");
  const auto texels = [](VkDescriptorType type, const kit::Buffer& memory, VkDeviceSize count) {
    return kit::Binding{.type = type, .buffer = memory, .range = count * 4, .format = VK_FORMAT_R32_UINT};
  };
  dispatch(shader, {texels(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, buffer(count_from_one(16)), 5),
                    texels(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, results, 9)});
  for (uint32_t i = 0; i < 16; ++i) EXPECT_EQ(results.as<uint32_t>()[i], i < 5 ? 501 + i : i < 9 ? 500 : 99) << i;
}

TEST_F(ImageAccess, QueriesGiveTheLevelsSizeAndWholeCubes) {
  const kit::Image cubes =
      image({.width = 20, .height = 20, .levels = 5, .layers = 18, .view_type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY});
  const kit::Buffer results = zeroed_buffer(5 * sizeof(Uint4));
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 5) in;
    layout(binding = 0) uniform samplerCubeArray cubes;
    layout(binding = 1) buffer Results { ivec4 results[]; };
    void main() {
      int level = int(gl_LocalInvocationIndex);
      results[level] = ivec4(textureSize(cubes, level), textureQueryLevels(cubes));
    })");
  dispatch(shader, {kit::sampled(cubes, sampler()), kit::storage(results)});
  for (uint32_t i = 0; i < 5; ++i) EXPECT_EQ(results.as<Uint4>()[i], (Uint4{20u >> i, 20u >> i, 3, 5}));
}

}  // namespace
}  // namespace scoria::test
