// A fragment shader's routines for later states of blending share its body, and give what the first does.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

using SharedBody = PaintTest;

TEST_F(SharedBody, GivesTheSameBitsAsTheWholeRoutine) {
  std::string source = R"(
    layout(location = 0) in vec2 at;
    layout(location = 0) out vec4 color;
    void main() {
      vec4 v = vec4(at, at.yx + 1);
      if (at.x > 0.9) discard;)";
  for (int i = 0; i < 40; ++i) source += "v = fract(v.yzwx * 1.37 + abs(v.zxyw - 0.25));";
  const kit::Shader shader = frag(source + "color = v + abs(dFdx(v)) + 1; }");
  const kit::Pass pass = float_pass(70, 50);
  // On zeros, each of these leaves the source as it is.
  std::vector<kit::Pipeline> pipelines;
  std::vector<kit::Pixels<Float4>> pictures;
  for (const auto& blend : {kit::kOpaque, kit::kAdditive, kOrderedBlend}) {
    pipelines.push_back(graphics(pass, {.shaders = {fullscreen_vert(), shader}, .blends = {blend}}));
    render(pass, [&](kit::Commands& commands) {
      commands.bind(pipelines.back());
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
    pictures.push_back(read<Float4>(pass.color()));
  }
  EXPECT_GE(pictures[0](10, 10)[0], 1);
  EXPECT_TRUE(same_samples(pictures[1], pictures[0]));
  EXPECT_TRUE(same_samples(pictures[2], pictures[0]));
}

}  // namespace
}  // namespace scoria::test
