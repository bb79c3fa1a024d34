// Corner-sampled images, whose first and last texels lie on the coordinates 0 and 1.
#include <cmath>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class CornerSampling : public DeviceTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_NV_CORNER_SAMPLED_IMAGE_EXTENSION_NAME}, .more_features = &features_});
    // Levels are rounded up: 9x5, 5x3 and 3x2. Texel (i, j) of level n holds i + 16 j + 256 n.
    texture_ = image({.format = VK_FORMAT_R32_SFLOAT,
                      .width = 9,
                      .height = 5,
                      .levels = 3,
                      .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                      .flags = VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV});
    for (uint32_t level = 0; level < 3; ++level) {
      const VkExtent3D size = kSizes[level];
      std::vector<float> texels;
      for (uint32_t j = 0; j < size.height; ++j) {
        for (uint32_t i = 0; i < size.width; ++i) texels.push_back(static_cast<float>(i + 16 * j + 256 * level));
      }
      const kit::Buffer rows = buffer(texels);
      const VkBufferImageCopy region = {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1}, {}, size};
      run([&](kit::Commands& commands) {
        vkCmdCopyBufferToImage(commands, rows, texture_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
      });
    }
  }

  // `value` of the coordinate `st`, which runs from (0, 1) to (1, 0) in 32 steps.
  std::vector<float> along_diagonal(const std::string& value, VkFilter filter) {
    const kit::Buffer results = zeroed_buffer(33 * sizeof(float));
    dispatch(comp(R"(
      layout(local_size_x = 33) in;
      layout(binding = 0) uniform sampler2D tex;
      layout(binding = 1) buffer Results { float results[]; };
      void main() {
        uint i = gl_LocalInvocationIndex;
        vec2 st = vec2(i, 32 - i) / 32;
        results[i] = )" +
                  value + "; }"),
             {kit::sampled(texture_, sampler({.filter = filter, .address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE})),
              kit::storage(results)});
    return results.to_vector<float>();
  }

  static constexpr VkExtent3D kSizes[] = {{9, 5, 1}, {5, 3, 1}, {3, 2, 1}};

 private:
  kit::Image texture_;
  VkPhysicalDeviceCornerSampledImageFeaturesNV features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CORNER_SAMPLED_IMAGE_FEATURES_NV};
};

TEST_F(CornerSampling, CoordinatesAreScaledByOneLessThanTheSize) {
  for (uint32_t level = 0; level < 3; ++level) {
    const std::string sample = "textureLod(tex, st, " + std::to_string(level) + ").x";
    const std::vector<float> linear = along_diagonal(sample, VK_FILTER_LINEAR);
    const std::vector<float> nearest = along_diagonal(sample, VK_FILTER_NEAREST);
    for (uint32_t i = 0; i <= 32; ++i) {
      const float u = static_cast<float>(i * (kSizes[level].width - 1)) / 32;
      const float v = static_cast<float>((32 - i) * (kSizes[level].height - 1)) / 32;
      const auto base = static_cast<float>(256 * level);
      EXPECT_EQ(linear[i], u + 16 * v + base) << level << ", " << i;
      EXPECT_EQ(nearest[i], std::floor(u + 0.5F) + 16 * std::floor(v + 0.5F) + base) << level << ", " << i;
    }
  }
}

TEST_F(CornerSampling, LevelsAreRoundedUpAndChosenByTheSameScale) {
  EXPECT_EQ(along_diagonal("dot(textureSize(tex, 2), vec2(10, 1))", VK_FILTER_LINEAR)[0], 32);
  // A step of a quarter is two of the eight gaps between texels, which is level 1.
  EXPECT_EQ(along_diagonal("textureGrad(tex, st, vec2(0.25, 0), vec2(0)).x", VK_FILTER_LINEAR)[32], 256 + 4);
}

}  // namespace
}  // namespace scoria::test
