// The fixture at work: the shortest rendering and compute tests.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using Fixture = DeviceTest;

TEST_F(Fixture, RendersATexture) {
  const std::vector<Rgba8> texels = {{1, 2, 3, 4}, {5, 6, 7, 8}, {9, 10, 11, 12}, {13, 14, 15, 16}};
  const auto texture = kit::sampled(image({.width = 2, .height = 2}, texels), sampler({.filter = VK_FILTER_NEAREST}));
  const kit::Pass pass = make_pass({.width = 8, .height = 8});
  const kit::Shader shader = frag(R"(
    layout(binding = 0) uniform sampler2D picture;
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 color;
    void main() { color = texture(picture, uv); })");
  draw(pass, {.shaders = {fullscreen_vert(), shader}, .bindings = {texture}}, 3);
  EXPECT_TRUE(matches(read(pass.color()), [&](uint32_t x, uint32_t y) { return texels[y / 4 * 2 + x / 4]; }));
}

TEST_F(Fixture, RunsAComputeShader) {
  const kit::Buffer numbers = buffer<uint32_t>({1, 2, 3, 4});
  const kit::Shader shader = comp(R"(
    layout(local_size_x = 2) in;
    layout(binding = 0) buffer Numbers { uint numbers[]; };
    void main() { numbers[gl_GlobalInvocationID.x] *= 3; })");
  dispatch(shader, {kit::storage(numbers)}, 2);
  EXPECT_EQ(numbers.to_vector<uint32_t>(), (std::vector<uint32_t>{3, 6, 9, 12}));
}

TEST(TestShaders, AssemblyBecomesAModule) {
  const kit::Shader shader = spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, "OpCapability Shader");
  ASSERT_EQ(shader.code.size(), 7U);
  EXPECT_EQ(shader.code[0], 0x07230203U);
}

TEST(TestShaders, BadSourceThrows) { EXPECT_THROW(comp("void main() { nothing; }"), std::runtime_error); }

TEST(PixelMatching, OneWrongPixelFails) {
  const kit::Pixels<int> pixels{2, 1, {7, 8}};
  EXPECT_STREQ(all_are(pixels, 7).message(), "1 pixels differ; (1, 0) is 8, not 7");
}

}  // namespace
}  // namespace scoria::test
