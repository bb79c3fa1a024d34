// Fragment shaders with a long dependent loop, which run two vectors at once where the CPU has AVX-512.
#include <cmath>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using PairedBody = DeviceTest;

// The sizes leave odd numbers of vectors.
TEST_F(PairedBody, EachPixelKeepsItsOwnLoopCountAndDiscard) {
  const kit::Shader fragment = frag(R"(
    layout(location = 0) out vec4 result;
    void main() {
      uvec2 pixel = uvec2(gl_FragCoord.xy);
      float x = gl_FragCoord.x + 3 * gl_FragCoord.y, steps = 0;
      for (; x > 2; ++steps) x = floor(abs(floor(x * 0.75) - 1) * 0.5) + 1;
      if ((pixel.x + 2 * pixel.y) % 7 == 0) discard;
      result = vec4(x, steps, pixel);
    })");
  for (const uint32_t size : {3U, 11U, 203U}) {
    const kit::Pass pass = make_pass({.width = size, .height = size, .color = VK_FORMAT_R32G32B32A32_SFLOAT});
    draw(pass, {.shaders = {fullscreen_vert(), fragment}}, 3);
    EXPECT_TRUE(matches(read<Float4>(pass.color()), [](uint32_t column, uint32_t row) {
      if ((column + 2 * row) % 7 == 0) return Float4{};
      Float4 result = {static_cast<float>(column + 3 * row + 2), 0, static_cast<float>(column),
                       static_cast<float>(row)};
      for (float& x = result[0]; x > 2; ++result[1]) x = std::floor(std::abs(std::floor(x * 0.75F) - 1) * 0.5F) + 1;
      return result;
    }));
  }
}

}  // namespace
}  // namespace scoria::test
