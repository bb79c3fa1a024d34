// What a capture records of each fragment: the funnel, the history of a pixel, and attachments that can be rebuilt.
#include <nlohmann/json.hpp>
#include <random>

#include "tests/tools/captured_test_fixture.h"
#include "tools/inspect/field_lookup.h"
#include "tools/inspect/pixel_history.h"

namespace scoria::test {
namespace {

using tools::cell;
using tools::Json;

class History : public CapturedTest {
 protected:
  Json history_at(uint32_t x, uint32_t y, uint32_t layer = 0) {
    return tools::pixel_history(
        captured(), {.x = x, .y = y, .layer = layer, .pass = last_pass().begin->id})["passes"][0]["history"];
  }

  capture::Bytes texels_of(const capture::Image& image) {
    const uint32_t size = capture::find_format(image.format)->texel_bytes;
    capture::Bytes texels;
    captured().for_each_row(image.texels, size,
                            [&](const uint8_t* row) { texels.insert(texels.end(), row, row + size); });
    return texels;
  }

  // The first image of each attachment, with every fragment applied in order, must be the last.
  void expect_fragments_to_explain_the_pass() {
    const capture::Pass& pass = last_pass();
    const capture::FragmentLayout& layout = pass.fragments;
    for (size_t i = 0; i < pass.begin->attachments.size(); ++i) {
      const capture::Image& image = pass.begin->attachments[i].before;
      const uint32_t size = capture::find_format(image.format)->texel_bytes;
      capture::Bytes texels = texels_of(image);
      const capture::Bytes after = texels_of(pass.end->after[i]);
      EXPECT_FALSE(texels == after) << image.format;
      for (const capture::Event* step : pass.steps) {
        captured().for_each_row(std::get<capture::Draw>(*step).fragments, layout.row_bytes, [&](const uint8_t* row) {
          const size_t line = cell<uint16_t>(row, layout.layer) * image.area[3] + cell<uint16_t>(row, layout.y);
          const size_t at = (line * image.area[2] + cell<uint16_t>(row, layout.x)) * image.samples + row[layout.sample];
          std::copy_n(row + layout.attachments[i].after, size, &texels.at(at * size));
        });
      }
      EXPECT_TRUE(texels == after) << image.format;
    }
  }

  void paint_at_random(const kit::Pass& pass, const kit::GraphicsDesc& desc) {
    std::minstd_rand random;
    const auto between = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
    render(pass, [&](kit::Commands& commands) {
      for (int draw = 0; draw < 2; ++draw) {
        Vertices vertices(24);
        for (Vertex& v : vertices)
          v = {between(-20, 100),
               between(-20, 90),
               {between(0, 1), between(0, 1), 0, between(0, 1)},
               between(-0.1F, 1),
               1,
               5};
        paint(commands, pass, desc, vertices);
      }
    });
  }
};

TEST_F(History, TheFunnelAccountsForEveryPrimitiveAndFragment) {
  const kit::Pass pass = color_pass(VK_FORMAT_D32_SFLOAT);
  Vertices backwards = rectangle({0, 0, 9, 9});
  std::ranges::reverse(backwards);
  const kit::Shader right_half =
      frag("layout(location = 0) out vec4 c; void main() { if (gl_FragCoord.x > 68) discard; c = vec4(1); }");
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, rectangle({60, 60, 63, 70}, kRed, 0.1F));
    // The last rectangle lies in four tiles.
    paint(commands, pass, {.shaders = {right_half}, .cull = VK_CULL_MODE_BACK_BIT},
          join({rectangle({0, 0, 9, 9}, kWhite, 2), backwards, backwards, rectangle({1.6F, 1, 2.4F, 9}),
                rectangle({60, 60, 70, 70}, kWhite, 0.5F)}));
  });
  const capture::Draw& draw = last_draw();
  const capture::Counts& n = draw.counts;
  EXPECT_EQ((std::vector{n.indices, n.primitives, n.clipped, n.culled, n.no_coverage, n.rasterized}),
            (std::vector<uint64_t>{30, 10, 2, 4, 2, 2}));
  EXPECT_EQ((std::vector{n.fragments, n.failed_depth, n.discarded, n.written, n.changed_color, n.changed_depth}),
            (std::vector<uint64_t>{100, 30, 20, 50, 50, 50}));
  EXPECT_EQ(draw.bounds, (capture::Box{60, 60, 10, 10}));
  EXPECT_GT(draw.time_ns, 0U);
}

TEST_F(History, EachFragmentHasItsOutputTestsAndBlendedValue) {
  const kit::Pass pass = float_pass(8, 8, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT);
  const Box box{0, 0, 8, 8};
  paint(pass, {.blends = {kit::kAdditive}},
        join({rectangle(box, {1, 2, 3, 4}, 0.5F), rectangle(box, {9, 9, 9, 9}, 0.75F),
              rectangle(box, {0.5F, 0, 0, 1}, 0.25F)}));
  Json history = history_at(1, 5);
  ASSERT_EQ(history.size(), 3U);
  EXPECT_EQ(history[0]["attachments"],
            Json::parse(R"({"color0": {"before": [0, 0, 0, 0], "after": [1, 2, 3, 4], "output": [1, 2, 3, 4]},
                                                       "depth": {"before": [1], "after": [0.5]}})"));
  EXPECT_EQ(history[1]["fate"], "failed depth");
  EXPECT_EQ(history[1]["depth"], 0.75);
  EXPECT_EQ(history[1]["tests"], Json::parse(R"({"depth": "failed"})"));
  EXPECT_EQ(history[1]["attachments"]["color0"],
            Json::parse(R"({"before": [1, 2, 3, 4], "after": [1, 2, 3, 4], "output": [9, 9, 9, 9]})"));
  EXPECT_EQ(history[2]["primitive"].get<int>() / 2, 2);
  EXPECT_EQ(history[2]["attachments"]["color0"]["after"], Json::parse("[1.5, 2, 3, 5]"));
}

TEST_F(History, ADepthFromTheShaderIsTheOneThatIsTested) {
  paint(color_pass(VK_FORMAT_D32_SFLOAT),
        {.shaders = {frag("void main() { gl_FragDepth = gl_FragCoord.x < 4 ? 0.25 : 1; }")}}, rectangle({0, 0, 8, 8}));
  EXPECT_EQ(history_at(1, 1)[0]["depth"], 0.25);
  EXPECT_EQ(history_at(6, 1)[0]["fate"], "failed depth");
}

TEST_F(History, InstancesAreToldApart) {
  const kit::Pass pass = color_pass();
  render(pass, painter({}), [&](kit::Commands& commands) {
    commands.bind_vertices(vertex_buffer(pass, rectangle({0, 0, 8, 8})));
    vkCmdDraw(commands, 6, 3, 0, 5);
  });
  std::vector<int> instances;
  for (const Json& entry : history_at(1, 5)) instances.push_back(entry["instance"]);
  EXPECT_EQ(instances, (std::vector{5, 6, 7}));
}

TEST_F(History, AFragmentListsTheSamplesThatItCovers) {
  paint(float_pass(8, 8, VK_SAMPLE_COUNT_4_BIT), {}, {{-20, -20}, {2.5F, 60}, {2.5F, -20}});
  const Json history = history_at(2, 2);
  ASSERT_EQ(history.size(), 1U);
  EXPECT_EQ(history[0]["samples"], Json::parse("[0, 2]"));
}

TEST_F(History, ShadersWithSideEffectsAndQueriesCountEachFragmentOnce) {
  const kit::Pass pass = color_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Buffer counter = zeroed_buffer(4);
  const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_OCCLUSION, 1};
  VkQueryPool pool = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateQueryPool(device(), &info, nullptr, &pool), VK_SUCCESS);
  vkResetQueryPool(device(), pool, 0, 1);
  render(pass, [&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    paint(commands, pass, {}, rectangle({8, 8, 11, 18}));
    paint(commands, pass,
          {.shaders = {frag("layout(early_fragment_tests) in; layout(binding = 0) buffer B { uint n; }; void main() { "
                            "atomicAdd(n, 1); }")},
           .bindings = {kit::storage(counter)}},
          rectangle({8, 8, 18, 18}, kWhite, 0.5F));
    vkCmdEndQuery(commands, pool, 0);
  });
  uint32_t passed = 0;
  EXPECT_EQ(
      vkGetQueryPoolResults(device(), pool, 0, 1, sizeof passed, &passed, sizeof passed, VK_QUERY_RESULT_WAIT_BIT),
      VK_SUCCESS);
  vkDestroyQueryPool(device(), pool, nullptr);
  EXPECT_EQ(passed, 100U);
  EXPECT_EQ(counter.as<uint32_t>()[0], 70U);
}

TEST_F(History, FragmentsExplainEveryChangeOfEveryAttachment) {
  const VkStencilOpState stencil{VK_STENCIL_OP_INVERT,
                                 VK_STENCIL_OP_INCREMENT_AND_WRAP,
                                 VK_STENCIL_OP_DECREMENT_AND_WRAP,
                                 VK_COMPARE_OP_GREATER,
                                 255,
                                 255,
                                 3};
  for (const auto topology :
       {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, VK_PRIMITIVE_TOPOLOGY_POINT_LIST}) {
    for (const auto samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
      paint_at_random(
          make_pass({.width = 70, .height = 67, .depth = VK_FORMAT_D24_UNORM_S8_UINT, .samples = samples}),
          {.shaders = {smooth_frag()}, .topology = topology, .stencil = stencil, .blends = {kit::kAlphaBlend}});
      expect_fragments_to_explain_the_pass();
    }
  }
}

TEST_F(History, EachViewHasItsOwnLayerOfALinearOrOptimalImage) {
  const kit::Image layered = image({.width = 70, .height = 67, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  paint(kit::Pass{.colors = {{layered}}, .view_mask = 0b101}, {}, rectangle({0, 0, 8, 8}));
  expect_fragments_to_explain_the_pass();
  EXPECT_EQ(history_at(1, 5, 1).size(), 0U);
  EXPECT_EQ(history_at(1, 5, 2).size(), 1U);
  paint_at_random(kit::Pass{.colors = {{image({.width = 70, .height = 67, .tiling = VK_IMAGE_TILING_LINEAR})}}},
                  {.blends = {kit::kAdditive}});
  expect_fragments_to_explain_the_pass();
}

}  // namespace
}  // namespace scoria::test
