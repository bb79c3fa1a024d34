// Generated shaders compute what their scalar evaluators do. SCORIA_TEST_SHADERS says how many there are.
// scripts/same-bits compares the digests that are printed, which also cover what Vulkan leaves to the driver.
#include <cstdlib>
#include <iostream>

#include "tests/support/digest.h"
#include "tests/support/fixture.h"
#include "tests/support/generated_shader.h"

namespace scoria::test {
namespace {

// The last vector of a row, of the picture and of a workgroup is partly empty.
constexpr uint32_t kWidth = 19;
constexpr uint32_t kHeight = 10;
constexpr size_t kInvocations = size_t{kWidth} * kHeight;

class Generated : public DeviceTest {
 protected:
  // Each gives the exact results of all invocations, and then the loose ones.
  std::vector<Uint4> as_compute(const GeneratedShader& shader, const kit::Buffer& input) {
    const kit::Buffer results = zeroed_buffer(2 * kInvocations * sizeof(Uint4));
    dispatch(comp(shader.glsl + R"(
      layout(local_size_x = 38) in;
      layout(binding = 1) writeonly buffer Results { uvec4 exact[190]; vec4 loose[190]; };
      void main() { uint i = gl_GlobalInvocationID.x; run(i, exact[i], loose[i]); })"),
             {kit::storage(input), kit::storage(results)}, 5);
    return results.to_vector<Uint4>();
  }

  std::vector<Uint4> as_fragment(const GeneratedShader& shader, const kit::Buffer& input) {
    kit::Pass pass;
    for (const VkFormat format : {VK_FORMAT_R32G32B32A32_UINT, VK_FORMAT_R32G32B32A32_SFLOAT}) {
      pass.colors.push_back({image({.format = format, .width = kWidth, .height = kHeight})});
    }
    const kit::Shader fragment = frag(shader.glsl + R"(
      layout(location = 0) out uvec4 exact;
      layout(location = 1) out vec4 loose;
      void main() { run(min(uint(gl_FragCoord.y) * 19u + uint(gl_FragCoord.x), 189u), exact, loose); })");
    draw(pass, {.shaders = {fullscreen_vert(), fragment}, .bindings = {kit::storage(input)}}, 3);
    std::vector<Uint4> results;
    for (const kit::Attachment& color : pass.colors) {
      const kit::Pixels<Uint4> pixels = read<Uint4>(color.image);
      for (uint32_t i = 0; i < kInvocations; ++i) results.push_back(pixels(i % kWidth, i / kWidth));
    }
    return results;
  }
};

TEST_F(Generated, ShadersAgreeWithTheScalarEvaluator) {
  const char* const count_text = std::getenv("SCORIA_TEST_SHADERS");
  const uint64_t count = count_text != nullptr ? std::stoul(count_text) : 40;
  for (uint64_t seed = 1; seed <= count; ++seed) {
    kit::Random random(~seed);
    std::vector<uint32_t> input(kGeneratedInputWords);
    for (uint32_t& word : input) word = random.bits();
    const GeneratedShader shader = generate_shader(seed);
    const std::vector<Uint4> results =
        seed % 2 == 0 ? as_compute(shader, buffer(input)) : as_fragment(shader, buffer(input));
    for (uint32_t id = 0; id < kInvocations; ++id) {
      ASSERT_EQ(results[id], shader.exact(id, input)) << "invocation " << id << " of seed " << seed << shader.glsl;
    }
    if (count_text != nullptr) std::cout << "digest " << seed << ' ' << digest_of(results) << '\n';
  }
}

}  // namespace
}  // namespace scoria::test
