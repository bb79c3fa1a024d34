// Code is specialised on what is bound, and on textures of one colour. A result must follow any change of either.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class BoundState : public DeviceTest {
 protected:
  static kit::GraphicsDesc showing(const kit::Binding& binding, const std::string& coordinate) {
    return {.shaders = {fullscreen_vert(), frag(R"(
              layout(binding = 0) uniform sampler2D t;
              layout(location = 0) in vec2 uv;
              layout(location = 0) out vec4 o;
              void main() { o = texture(t, )" + coordinate +
                                                "); }")},
            .bindings = {binding}};
  }
};

TEST_F(BoundState, ATextureOfOneColourShowsEachTexelThatChanges) {
  constexpr Rgba8 kPlain = {10, 200, 30, 255};
  constexpr Rgba8 kOther = {10, 200, 31, 255};
  const kit::Image texture = image({.width = 4, .height = 4}, std::vector(16, kPlain));
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  const kit::GraphicsDesc desc = showing(kit::sampled(texture, sampler()), "uv");
  draw(pass, desc, 3);
  EXPECT_TRUE(all_are(read(pass.color()), kPlain));
  for (uint32_t changed = 0; changed < 16; ++changed) {
    std::vector texels(16, kPlain);
    texels[changed] = kOther;
    kit::upload(device(), texture, texels);
    draw(pass, desc, 3);
    EXPECT_EQ(read(pass.color()).texels, texels) << changed;
  }
}

TEST_F(BoundState, EachLevelOfATinyTextureKeepsItsOwnColour) {
  const kit::Image texture = image({.width = 2, .height = 2, .levels = 2}, std::vector(4, Rgba8{255, 0, 0, 255}));
  kit::upload(device(), texture, std::vector{Rgba8{0, 0, 255, 255}}, {.index = 1});
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  draw(pass, showing(kit::sampled(texture, sampler()), "uv * 16"), 3);
  EXPECT_TRUE(all_are(read(pass.color()), Rgba8{0, 0, 255, 255}));
}

TEST_F(BoundState, AShaderServesMoreImageStatesThanItIsSpecialisedOn) {
  constexpr Rgba8 kTexel = {11, 22, 33, 44};
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  std::vector<kit::Pipeline> pipelines;
  for (uint32_t state = 0; state < 16; ++state) {
    const auto swizzle = [](uint32_t channel) { return VkComponentSwizzle(VK_COMPONENT_SWIZZLE_R + channel); };
    const kit::Image texture = image({.swizzle = {swizzle(state % 4), swizzle(state / 4)}}, std::vector{kTexel});
    pipelines.push_back(graphics(pass, showing(kit::sampled(texture, sampler()), "uv")));
    render(pass, [&](kit::Commands& commands) {
      commands.bind(pipelines.back());
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
    EXPECT_TRUE(all_are(read(pass.color()), Rgba8{kTexel[state % 4], kTexel[state / 4], 33, 44})) << state;
  }
}

}  // namespace
}  // namespace scoria::test
