// What VK_KHR_maintenance8 allows beyond Vulkan 1.4.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class Maintenance8 : public DeviceTest {
 protected:
  void SetUp() override { open({.extensions = {VK_KHR_MAINTENANCE_8_EXTENSION_NAME}, .more_features = &features_}); }

  VkPhysicalDeviceMaintenance8FeaturesKHR features_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR};
};

TEST_F(Maintenance8, ColourIsCopiedToDepth) {
  const std::vector<float> values = {0.25F, 0.5F, 0.75F, 1};
  const kit::Image color = image({.format = VK_FORMAT_R32_SFLOAT, .width = 2, .height = 2}, values);
  const kit::Image depth = image({.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .width = 2, .height = 2});
  const VkImageCopy region{
      {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1}, {}, {2, 2, 1}};
  run([&](kit::Commands& commands) {
    vkCmdCopyImage(commands, color, VK_IMAGE_LAYOUT_GENERAL, depth, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
  EXPECT_EQ(read<float>(depth).texels, values);
}

TEST_F(Maintenance8, ASliceIsBlittedToALayer) {
  const kit::Image volume = image({.format = VK_FORMAT_R32_SFLOAT, .depth = 3, .view_type = VK_IMAGE_VIEW_TYPE_3D},
                                  std::vector<float>{1, 2, 3});
  const kit::Image array =
      image({.format = VK_FORMAT_R32_SFLOAT, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
            std::vector<float>{8, 9});
  const VkImageBlit region{{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                           {{0, 0, 2}, {1, 1, 3}},
                           {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1},
                           {{0, 0, 0}, {1, 1, 1}}};
  run([&](kit::Commands& commands) {
    vkCmdBlitImage(commands, volume, VK_IMAGE_LAYOUT_GENERAL, array, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                   VK_FILTER_NEAREST);
  });
  EXPECT_EQ(read<float>(array).texels, (std::vector<float>{8, 3}));
}

TEST_F(Maintenance8, AModulusTakesTheSignOfItsDivisor) {
  const kit::Buffer numbers = buffer(std::vector<int32_t>{-7, 3, 7, -3, -7, -3});
  dispatch(comp(R"(
    layout(local_size_x = 3) in;
    layout(binding = 0) buffer Numbers { ivec2 pairs[]; };
    void main() { pairs[gl_LocalInvocationIndex].x %= pairs[gl_LocalInvocationIndex].y; })"),
           {kit::storage(numbers)});
  EXPECT_EQ(numbers.to_vector<int32_t>(), (std::vector<int32_t>{2, 3, -2, -3, -1, -3}));
}

}  // namespace
}  // namespace scoria::test
