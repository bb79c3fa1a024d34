// Depth and stencil tests, when they happen, depth bias and occlusion counts.
#include <algorithm>
#include <cmath>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr Box kAll{0, 0, 72, 72};

class DepthStencil : public PaintTest {
 protected:
  kit::Pass pass_with(VkFormat depth) { return float_pass(72, 72, VK_SAMPLE_COUNT_1_BIT, depth); }

  std::vector<VkFormat> supported(std::vector<VkFormat> formats) {
    std::erase_if(formats, [&](VkFormat format) {
      return (device().format_properties(format).optimalTilingFeatures &
              VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) == 0;
    });
    EXPECT_FALSE(formats.empty());
    return formats;
  }
  std::vector<VkFormat> stencil_formats() {
    return supported({VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT});
  }
  kit::Pixels<uint8_t> read_stencil(const kit::Pass& pass) {
    return read<uint8_t>(pass.depth.image, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
  }

  // The samples that pass, over what `record` draws.
  uint64_t count_samples(const kit::Pass& pass, const kit::Recorder& record) {
    const VkQueryPoolCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1};
    VkQueryPool pool = VK_NULL_HANDLE;
    kit::check(vkCreateQueryPool(device(), &info, nullptr, &pool), "vkCreateQueryPool");
    const kit::Owner owner = kit::make_owner([&] { vkDestroyQueryPool(device(), pool, nullptr); });
    run([&](kit::Commands& commands) {
      vkCmdResetQueryPool(commands, pool, 0, 1);
      commands.begin(pass);
      paint(commands, pass, {}, rectangle({0, 0, 30, 72}, kRed, 0.25F));
      vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
      record(commands);
      vkCmdEndQuery(commands, pool, 0);
      paint(commands, pass, {}, rectangle(kAll));
      commands.end();
    });
    uint64_t count = 0;
    EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &count, 8, VK_QUERY_RESULT_64_BIT), VK_SUCCESS);
    return count;
  }
};

// The three low bits of a VkCompareOp stand for less, equal and greater.
bool passes(int compare, float incoming, float stored) {
  return (compare & (incoming < stored ? 1 : incoming == stored ? 2 : 4)) != 0;
}

kit::Shader discarding_odd_columns(const std::string& layout = "") {
  return frag(layout + R"(
    layout(location = 0) out vec4 o;
    void main() { if (int(gl_FragCoord.x) % 2 == 1) discard; o = vec4(1); })");
}

TEST_F(DepthStencil, EachDepthComparisonWorksInEachFormat) {
  for (const VkFormat format : supported({VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
                                          VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT})) {
    kit::Pass pass = pass_with(format);
    pass.depth.clear.depthStencil.depth = 0.25F;
    for (int compare = VK_COMPARE_OP_NEVER; compare <= VK_COMPARE_OP_ALWAYS; ++compare) {
      paint(pass, {.depth_compare = static_cast<VkCompareOp>(compare)},
            join({rectangle({0, 0, 24, 72}, kWhite, 0), rectangle({24, 0, 48, 72}, kWhite, 0.25F),
                  rectangle({48, 0, 72, 72}, kWhite, 0.5F)}));
      EXPECT_TRUE(matches(read<Float4>(pass.color()),
                          [&](float x, float) { return passes(compare, std::floor(x / 24), 1) ? kWhite : kBlank; }))
          << "format " << format << ", comparison " << compare;
    }
  }
}

TEST_F(DepthStencil, DepthIsWrittenOnlyWhenAsked) {
  const kit::Pass pass = pass_with(VK_FORMAT_D16_UNORM);
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {.depth_write = false}, rectangle(kAll, kRed, 0.1F));
    paint(commands, pass, {}, rectangle({0, 0, 30, 72}, kGreen, 0.2F));
  });
  EXPECT_TRUE(matches(read<uint16_t>(pass.depth.image), [](uint32_t x, uint32_t) { return x < 30 ? 13107 : 65535; }));
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [](uint32_t x, uint32_t) { return x < 30 ? kGreen : kRed; }));
}

// A coarse depth that lagged behind would reject the last draw.
TEST_F(DepthStencil, DepthThatMovesAwayLetsLaterDrawsThrough) {
  const kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  const Box hole{13, 9, 50, 67};
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, rectangle(kAll, kRed, 0.1F));
    paint(commands, pass, {.depth_compare = VK_COMPARE_OP_GREATER}, rectangle(hole, kWhite, 0.9F));
    paint(commands, pass, {}, rectangle(kAll, kGreen, 0.5F));
  });
  EXPECT_TRUE(matches(read<Float4>(pass.color()),
                      [&](uint32_t x, uint32_t y) { return hole.holds_centre_of(x, y) ? kGreen : kRed; }));
}

TEST_F(DepthStencil, ALoadedDepthIsTestedAgainst) {
  kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  std::vector<float> stored(size_t{72} * 72);
  for (size_t i = 0; i < stored.size(); ++i) stored[i] = i % 5 == 0 ? 0.75F : 0.25F;
  kit::upload(device(), pass.depth.image, stored);
  pass.depth.load = VK_ATTACHMENT_LOAD_OP_LOAD;
  paint(pass, {}, rectangle(kAll, kWhite, 0.5F));
  EXPECT_TRUE(matches(read<Float4>(pass.color()),
                      [](uint32_t x, uint32_t y) { return (y * 72 + x) % 5 == 0 ? kWhite : kBlank; }));
}

TEST_F(DepthStencil, TheShadersDepthReplacesTheInterpolatedOne) {
  kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  pass.depth.clear.depthStencil.depth = 0.25F;
  const kit::Shader shader =
      frag("layout(location = 0) out vec4 o; void main() { gl_FragDepth = floor(gl_FragCoord.x) / 128; o = vec4(1); }");
  paint(pass, {.shaders = {shader}}, rectangle(kAll, kWhite, 0.9F));
  EXPECT_TRUE(matches(read<float>(pass.depth.image), [](float x, float) { return std::min(x / 128, 0.25F); }));
}

TEST_F(DepthStencil, ADiscardedFragmentWritesDepthOnlyUnderEarlyTests) {
  const kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  paint(pass, {.shaders = {discarding_odd_columns()}}, rectangle(kAll, kWhite, 0.5F));
  EXPECT_TRUE(matches(read<float>(pass.depth.image), [](uint32_t x, uint32_t) { return x % 2 == 1 ? 1 : 0.5F; }));
  paint(pass, {.shaders = {discarding_odd_columns("layout(early_fragment_tests) in;")}}, rectangle(kAll, kWhite, 0.5F));
  EXPECT_TRUE(all_are(read<float>(pass.depth.image), 0.5F));
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [](uint32_t x, uint32_t) { return x % 2 == 1 ? kBlank : kWhite; }));
}

TEST_F(DepthStencil, HiddenFragmentsHaveSideEffectsUnlessTestsAreEarly) {
  REQUIRE_FEATURE(core.fragmentStoresAndAtomics);
  const kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  for (const bool early : {false, true}) {
    const kit::Buffer counter = zeroed_buffer(4);
    const kit::Shader shader = frag(std::string(early ? "layout(early_fragment_tests) in;" : "") + R"(
      layout(binding = 0) buffer Counter { uint count; };
      layout(location = 0) out vec4 o;
      void main() { atomicAdd(count, 1); o = vec4(1); })");
    paint(pass, {.shaders = {shader}, .bindings = {kit::storage(counter)}},
          join({rectangle(kAll, kWhite, 0.5F), rectangle(kAll, kWhite, 0.75F), rectangle(kAll, kWhite, 0.25F)}));
    EXPECT_EQ(counter.as<uint32_t>()[0], (early ? 2U : 3U) * 72 * 72);
  }
}

TEST_F(DepthStencil, BiasAddsAConstantAndASlopeUpToTheClamp) {
  REQUIRE_FEATURE(core.depthBiasClamp);
  const kit::Pass pass = pass_with(VK_FORMAT_D32_SFLOAT);
  Vertices slope = rectangle(kAll);
  for (Vertex& vertex : slope) vertex.z = 0.5F + vertex.x / 1024;
  // The unit of the constant is that of the last place of the largest depth, 2^-24.
  const std::pair<kit::DepthBias, float> cases[] = {{{.constant = 65536}, 1.0F / 256},
                                                    {{.slope = -8}, -8.0F / 1024},
                                                    {{.constant = 65536, .clamp = 0.005F, .slope = 8}, 0.005F},
                                                    {{.clamp = -0.002F, .slope = -8}, -0.002F}};
  for (const auto& [bias, offset] : cases) {
    paint(pass, {.depth_bias = bias}, slope);
    EXPECT_NEAR(read<float>(pass.depth.image)(40, 7), 0.5F + 40.5F / 1024 + offset, 1e-6F);
  }
}

TEST_F(DepthStencil, EachStencilOperationAppliesToItsOutcomeThroughTheWriteMask) {
  constexpr int kReference = 0x5A;
  constexpr int kWriteMask = 0xF7;
  for (const VkFormat format : stencil_formats()) {
    kit::Pass pass = pass_with(format);
    pass.depth.load = VK_ATTACHMENT_LOAD_OP_LOAD;
    kit::Pixels<uint8_t> stored{72, 72};
    for (uint32_t i = 0; i < 72 * 72; ++i) stored.texels.push_back(static_cast<uint8_t>(i));
    for (int op = 0; op < 8; ++op) {
      const auto nth = [&](int n) { return static_cast<VkStencilOp>((op + n) % 8); };
      const VkStencilOpState stencil{nth(0), nth(1),     nth(2),    static_cast<VkCompareOp>(op),
                                     0x3F,   kWriteMask, kReference};
      kit::upload(device(), pass.depth.image, stored.texels, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
      render(pass, [&](kit::Commands& commands) {
        paint(commands, pass, {.depth_compare = VK_COMPARE_OP_ALWAYS}, rectangle(kAll, kRed, 0.5F));
        paint(commands, pass, {.stencil = stencil},
              join({rectangle({0, 0, 72, 36}, kGreen, 0), rectangle({0, 36, 72, 72}, kGreen, 1)}));
      });
      EXPECT_TRUE(matches(
          read_stencil(pass),
          [&](uint32_t x, uint32_t y) {
            const int old = stored(x, y);
            const int results[] = {old,  0,       kReference, std::min(old + 1, 255), std::max(old - 1, 0),
                                   ~old, old + 1, old - 1};
            const bool passed = passes(op, kReference & 0x3F, static_cast<float>(old & 0x3F));
            const int result = results[!passed ? stencil.failOp : y < 36 ? stencil.passOp : stencil.depthFailOp];
            return static_cast<uint8_t>((result & kWriteMask) | (old & ~kWriteMask));
          }))
          << "format " << format << ", round " << op;
    }
  }
}

TEST_F(DepthStencil, BackFacesHaveTheirOwnStencilState) {
  const kit::Pass pass = pass_with(stencil_formats().at(0));
  const auto writing = [](uint32_t reference) {
    return VkStencilOpState{
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255, .reference = reference};
  };
  paint(pass, {.stencil = writing(3), .stencil_back = writing(9)},
        join({rectangle({0, 0, 30, 72}), rectangle({72, 0, 30, 72})}));
  EXPECT_TRUE(matches(read_stencil(pass), [](uint32_t x, uint32_t) { return x < 30 ? 3 : 9; }));
}

TEST_F(DepthStencil, OcclusionCountsTheSamplesThatPassAtTheirTurn) {
  REQUIRE_FEATURE(core.occlusionQueryPrecise);
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
    const kit::Pass pass = float_pass(72, 72, samples, VK_FORMAT_D32_SFLOAT);
    const uint64_t visible = uint64_t{42} * 72 * samples;
    EXPECT_EQ(count_samples(pass,
                            [&](kit::Commands& commands) {
                              paint(commands, pass, {},
                                    join({rectangle(kAll, kWhite, 0.6F), rectangle(kAll, kWhite, 0.7F),
                                          rectangle(kAll, kWhite, 0.5F)}));
                            }),
              2 * visible);
    EXPECT_EQ(count_samples(pass,
                            [&](kit::Commands& commands) {
                              paint(commands, pass, {.shaders = {discarding_odd_columns()}},
                                    rectangle(kAll, kWhite, 0.5F));
                            }),
              visible / 2);
  }
}

}  // namespace
}  // namespace scoria::test
