// A compressed image samples as its decoded copy does, bit for bit, whether or not there is room to decode it. This
// program leaves 1 MiB for that.
#include <random>

#include "tests/support/fixture.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

const int kCapacityIsSet = set_variable("SCORIA_DECODED_MB", "1", /*replace=*/false);
constexpr uint32_t kSamples = 2048;

struct Codec {
  VkFormat format;
  VkFormat decoded;
  uint32_t block_size;
  uint32_t block_bytes;
};
constexpr Codec kBc1 = {VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_FORMAT_R8G8B8A8_UNORM, 4, 8};
constexpr Codec kBc4 = {VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_R16_UNORM, 4, 8};
constexpr Codec kBc6 = {VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_R16G16B16A16_SFLOAT, 4, 16};
constexpr Codec kBc7 = {VK_FORMAT_BC7_SRGB_BLOCK, VK_FORMAT_R8G8B8A8_SRGB, 4, 16};
constexpr Codec kAstc = {VK_FORMAT_ASTC_10x10_SRGB_BLOCK, VK_FORMAT_R8G8B8A8_SRGB, 10, 16};

class SameTexels : public DeviceTest {
 protected:
  // `access` may use the vec4 `p` of random numbers from 0 to 1, and the sampler `s` of `type`.
  void compare(const Codec& codec, kit::ImageDesc desc, const std::string& type, const std::string& access) {
    ASSERT_EQ(kCapacityIsSet, 0);
    desc.format = codec.format;
    const kit::Image blocks = image(desc);
    desc.format = codec.decoded;
    const kit::Image texels = image(desc);
    for (uint32_t level = 0; level < desc.levels; ++level) fill_level(codec, blocks, texels, level);

    const kit::Shader shader = comp(R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) uniform )" +
                                    type + R"( s;
      layout(binding = 1) buffer Values { vec4 values[]; };
      void main() { vec4 p = values[gl_GlobalInvocationID.x]; values[gl_GlobalInvocationID.x] = )" +
                                    access + "; }");
    // Each submit reads other parts, which must push out the earlier ones.
    for (uint32_t round = 0; round < 3; ++round) {
      std::vector<Float4> places(kSamples);
      for (Float4& place : places) place = {unit(), unit(), (static_cast<float>(round) + unit()) / 3, unit()};
      const auto results = [&](const kit::Image& source) {
        const kit::Buffer values = buffer(places);
        dispatch(shader, {kit::sampled(source, sampler({.anisotropy = 4})), kit::storage(values)}, kSamples / 64);
        return values.to_vector<Uint4>();
      };
      EXPECT_TRUE(results(blocks) == results(texels)) << access << " in round " << round << ", width " << desc.width;
    }
  }

 private:
  float unit() { return static_cast<float>(random_() % 4096) / 4096; }

  void fill_level(const Codec& codec, const kit::Image& blocks, const kit::Image& texels, uint32_t level) {
    const VkExtent3D extent = blocks.extent(level);
    const auto across = [&](uint32_t size) { return size_t{size + codec.block_size - 1} / codec.block_size; };
    std::vector<uint32_t> words(across(extent.width) * across(extent.height) * extent.depth * blocks.desc.layers *
                                codec.block_bytes / 4);
    for (uint32_t& word : words) word = random_();
    kit::upload(device(), blocks, words, {level});
    const VkImageSubresourceLayers all = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, blocks.desc.layers};
    const VkOffset3D end = {int32_t(extent.width), int32_t(extent.height), int32_t(extent.depth)};
    const VkImageBlit region = {all, {{}, end}, all, {{}, end}};
    run([&](kit::Commands& commands) {
      vkCmdBlitImage(commands, blocks, VK_IMAGE_LAYOUT_GENERAL, texels, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                     VK_FILTER_NEAREST);
    });
  }

  std::mt19937 random_{1};
};

TEST_F(SameTexels, InEveryLevelOfAPlainImage) {
  for (const Codec& codec : {kBc1, kBc4, kBc6, kBc7, kAstc}) {
    for (const uint32_t width : {70, 1100}) {
      compare(codec, {.width = width, .height = width / 2, .levels = 5}, "sampler2D",
              "textureLod(s, p.xy * 3 - 1, p.z * 4)");
    }
  }
}

TEST_F(SameTexels, InATinyImage) {
  compare(kBc1, {.width = 4, .height = 4, .levels = 3}, "sampler2D", "textureLod(s, p.xy, p.z * 2)");
}

TEST_F(SameTexels, ByEveryKindOfAccessToAnArray) {
  for (const uint32_t width : {30, 200}) {
    for (const char* access :
         {"textureLod(s, vec3(p.xy, p.z * 24), p.w)", "textureLod(s, vec3(p.xy, gl_WorkGroupID.x), 0)",
          "textureGrad(s, vec3(p.xy, p.z * 24), p.wx / 20, p.yw / 90)", "textureGather(s, vec3(p.xy, p.z * 24), 1)",
          "texelFetch(s, ivec3(p.xyz * vec3(7, 7, 24)), int(p.w * 3))"}) {
      compare(kBc1,
              {.width = width, .height = width, .levels = 3, .layers = 24, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
              "sampler2DArray", access);
    }
  }
}

TEST_F(SameTexels, AcrossTheFacesOfCubes) {
  for (const uint32_t width : {16, 160, 256}) {
    compare(kBc7, {.width = width, .height = width, .levels = 5, .layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE},
            "samplerCube", "textureLod(s, p.xyw - 0.5, p.z * 4)");
    compare(kBc1,
            {.width = width, .height = width, .levels = 5, .layers = 18, .view_type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY},
            "samplerCubeArray", "textureLod(s, vec4(p.xyw - 0.5, p.z * 3), p.x * 4)");
  }
}

TEST_F(SameTexels, InAVolume) {
  for (const uint32_t width : {20, 120}) {
    for (const char* access : {"textureLod(s, p.xyw, p.z * 2)", "texelFetch(s, ivec3(p.xyw * 5), int(p.z * 3))"}) {
      compare(kBc1, {.width = width, .height = width, .depth = 24, .levels = 3, .view_type = VK_IMAGE_VIEW_TYPE_3D},
              "sampler3D", access);
    }
  }
}

// Decoded, it would be past what 32 bits can address.
TEST_F(SameTexels, InTheLastLayerOfAHugeArray) {
  constexpr uint32_t kLayers = 20;
  const kit::Image array = image({.format = kBc1.format,
                                  .width = 8192,
                                  .height = 8192,
                                  .layers = kLayers,
                                  .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const kit::Buffer red = buffer(std::vector<uint64_t>{0xf800});
  const VkBufferImageCopy region = {0,        0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, kLayers - 1, 1}, {8188, 8188, 0},
                                    {4, 4, 1}};
  run([&](kit::Commands& commands) {
    vkCmdCopyBufferToImage(commands, red, array, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
  const kit::Buffer result = zeroed_buffer(16);
  dispatch(comp(R"(
    layout(binding = 0) uniform sampler2DArray s;
    layout(binding = 1) buffer Result { vec4 result; };
    void main() { result = textureLod(s, vec3(8190.0 / 8192, 8190.0 / 8192, 19), 0); })"),
           {kit::sampled(array, sampler()), kit::storage(result)});
  EXPECT_EQ(result.as<Float4>()[0], (Float4{1, 0, 0, 1}));
}

}  // namespace
}  // namespace scoria::test
