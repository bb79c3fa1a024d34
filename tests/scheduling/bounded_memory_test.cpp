// Draws that make far more geometry than the bins hold: they keep their order and their counts, in bounded memory.
#include <chrono>
#include <string>
#include <thread>

#include "tests/support/painting.h"
#include "tests/support/system.h"

extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();  // NOLINT(bugprone-reserved-identifier)

namespace scoria::test {
namespace {

constexpr uint64_t kMostMiB = 128;

// A sanitizer's own memory would count too.
const bool kIsSanitized = __sanitizer_print_stack_trace != nullptr;

class BoundedMemory : public PaintTest {
 protected:
  // The pass has been rendered once before, so that its attachments are in memory.
  void expect_bounded(const kit::Pass& pass, const kit::GraphicsDesc& desc, const kit::Recorder& record) {
    render(pass, [](kit::Commands&) {});
    before_ = resident_mib();
    const uint64_t growth = peak_growth_mib([&] { render(pass, desc, record); });
    if (!kIsSanitized) {
      EXPECT_LE(growth, kMostMiB);
    }
  }

  // Each patch covers the target 16 times, with triangles that carry eight vectors.
  static std::vector<kit::Shader> amplifying_shaders() {
    return {vert("void main() { gl_Position = vec4(0); }"), tesc(R"(
      layout(vertices = 1) out;
      void main() {
        for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = 64;
        gl_TessLevelInner[0] = gl_TessLevelInner[1] = 64;
      })"),
            tese(R"(
      layout(quads) in;
      void main() { gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); })"),
            geom(R"(
      layout(triangles, invocations = 16) in;
      layout(triangle_strip, max_vertices = 3) out;
      layout(location = 0) flat out vec4 values[8];
      void main() {
        for (int k = 0; k < 3; ++k) {
          for (int i = 0; i < 8; ++i) values[i] = vec4(gl_PrimitiveIDIn * gl_PrimitiveIDIn * gl_InvocationID, 1, i, 0);
          gl_Position = gl_in[k].gl_Position;
          EmitVertex();
        }
      })"),
            frag(R"(
      layout(location = 0) flat in vec4 values[8];
      layout(location = 0) out vec4 color;
      void main() { color = values[int(gl_FragCoord.x) % 8]; })")};
  }

  uint64_t before_ = 0;
};

TEST_F(BoundedMemory, TessellationIntoAnInstancedGeometryShaderGivesItBackWhenIdle) {
  constexpr uint32_t kPatches = 6;
  const kit::Pass pass = float_pass(256, 256);
  expect_bounded(pass,
                 {.shaders = amplifying_shaders(),
                  .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                  .patch_points = 1,
                  .blends = {kOrderedBlend}},
                 [](kit::Commands& commands) { vkCmdDraw(commands, kPatches, 1, 0, 0); });
  const uint64_t busy = resident_mib();
  Float4 expected{};
  for (uint32_t i = 0; i < kPatches * 16; ++i) {
    const uint32_t patch = i / 16;
    apply_ordered_blend(expected, {static_cast<float>(patch * patch * (i % 16)), 1, 0, 0});
  }
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), expected));

  if (kIsSanitized) return;
  ASSERT_GE(busy, before_ + 24);
  // The limit only ends a test that would fail.
  for (int wait = 0; wait < 600 && resident_mib() + 24 > busy; ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_LE(resident_mib() + 24, busy);
}

class LargeTriangles : public BoundedMemory, public ::testing::WithParamInterface<uint32_t> {};

// Each is in every tile's list, and hidden there by the first.
TEST_P(LargeTriangles, InEveryTileOfALargeTarget) {
  REQUIRE_FEATURE(core.pipelineStatisticsQuery);
  constexpr uint32_t kTriangles = 3072;
  const uint32_t per_draw = GetParam();
  const kit::Pass pass = make_pass({4096, 2048, VK_FORMAT_R8_UINT, VK_FORMAT_D16_UNORM});
  const VkQueryPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                   .queryType = VK_QUERY_TYPE_PIPELINE_STATISTICS,
                                   .queryCount = 1,
                                   .pipelineStatistics = VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                                                         VK_QUERY_PIPELINE_STATISTIC_CLIPPING_PRIMITIVES_BIT};
  VkQueryPool pool = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateQueryPool(device(), &info, nullptr, &pool), VK_SUCCESS);
  run([&](kit::Commands& commands) { vkCmdResetQueryPool(commands, pool, 0, 1); });

  // Two triangles come nearer than all before, and the second of them covers only the left half.
  const kit::Shader corners = vert(R"(
    layout(location = 0) flat out uint number;
    void main() {
      uint triangle = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
      vec2 at = vec2(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1);
      if (triangle == 2999) at.x = -1 - at.x;
      gl_Position = vec4(at, triangle == 2999 ? 0.125 : triangle == 0 ? 0.5 : triangle == 1777 ? 0.25 : 0.75, 1);
      if (triangle % 100 == 50) gl_Position.z = 2;
      number = triangle % 251;
    })");
  const kit::Shader numbers = frag(R"(
    layout(location = 0) flat in uint number;
    layout(location = 0) out uint color;
    void main() { color = number; })");
  expect_bounded(pass, {{corners, numbers}}, [&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    for (uint32_t first = 0; first < kTriangles; first += per_draw) vkCmdDraw(commands, 3 * per_draw, 1, 3 * first, 0);
    vkCmdEndQuery(commands, pool, 0);
  });
  EXPECT_TRUE(matches(read<uint8_t>(pass.color()),
                      [](uint32_t x, uint32_t) { return static_cast<uint8_t>((x < 2048 ? 2999 : 1777) % 251); }));
  std::array<uint32_t, 2> counts{};
  EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, sizeof counts, counts.data(), sizeof counts, 0), VK_SUCCESS);
  EXPECT_EQ(counts, (std::array{kTriangles, kTriangles - 31}));
  vkDestroyQueryPool(device(), pool, nullptr);
}

INSTANTIATE_TEST_SUITE_P(InEachDraw, LargeTriangles, ::testing::Values(1, 3072));

}  // namespace
}  // namespace scoria::test
