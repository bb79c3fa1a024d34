// vkCmdBlitImage with VK_FILTER_CUBIC_EXT.
#include <algorithm>
#include <cmath>

#include "tests/shader_jit/texel/texture_model.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using CubicBlit = DeviceTest;

TEST_F(CubicBlit, WeighsSixteenTexelsAndClampsToTheEdge) {
  open({.extensions = {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}});
  constexpr int kWidth = 7;
  constexpr int kHeight = 30;
  kit::Random random(2);
  std::vector<float> texels(size_t{kWidth} * kHeight);
  for (float& texel : texels) texel = random.between(0, 1);
  const kit::Image source = image({.format = VK_FORMAT_R32_SFLOAT, .width = kWidth, .height = kHeight}, texels);
  const kit::Image target = image({.format = VK_FORMAT_R32_SFLOAT, .width = 23, .height = 11});
  const VkImageSubresourceLayers color{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageBlit mirrored{color, {{0, 0, 0}, {kWidth, kHeight, 1}}, color, {{0, 11, 0}, {23, 0, 1}}};
  run([&](kit::Commands& commands) {
    vkCmdBlitImage(commands, source, VK_IMAGE_LAYOUT_GENERAL, target, VK_IMAGE_LAYOUT_GENERAL, 1, &mirrored,
                   VK_FILTER_CUBIC_EXT);
    commands.barrier();
  });
  const kit::Pixels<float> found = read<float>(target);
  for (uint32_t y = 0; y < found.height; ++y) {
    for (uint32_t x = 0; x < found.width; ++x) {
      const double u = (x + 0.5) * kWidth / found.width - 0.5;
      const double v = (found.height - y - 0.5) * kHeight / found.height - 0.5;
      double expected = 0;
      for (int tap = 0; tap < 16; ++tap) {
        const int i = std::clamp(static_cast<int>(std::floor(u)) - 1 + tap % 4, 0, kWidth - 1);
        const int j = std::clamp(static_cast<int>(std::floor(v)) - 1 + tap / 4, 0, kHeight - 1);
        expected +=
            texels[j * kWidth + i] * catmull_rom(tap % 4, u - std::floor(u)) * catmull_rom(tap / 4, v - std::floor(v));
      }
      ASSERT_NEAR(found(x, y), expected, 1e-5) << x << ", " << y;
    }
  }
}

}  // namespace
}  // namespace scoria::test
