// Blending, logic operations, write masks, and attachments of several kinds.
#include <algorithm>
#include <cmath>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr Box kAll{0, 0, 8, 8};

struct Operands {
  Float4 source{0.25F, 0.5F, 0.875F, 0.75F};
  Float4 second{0.625F, 0.125F, 0.375F, 0.5F};
  Float4 destination{0.8F, 0.2F, 0.4F, 0.6F};
  Float4 constant{0.5F, 0.75F, 0.125F, 0.25F};

  float factor(VkBlendFactor which, size_t c) const {
    const float saturated = c == 3 ? 1 : std::min(source[3], 1 - destination[3]);
    const float by_enumerant[] = {0,
                                  1,
                                  source[c],
                                  1 - source[c],
                                  destination[c],
                                  1 - destination[c],
                                  source[3],
                                  1 - source[3],
                                  destination[3],
                                  1 - destination[3],
                                  constant[c],
                                  1 - constant[c],
                                  constant[3],
                                  1 - constant[3],
                                  saturated,
                                  second[c],
                                  1 - second[c],
                                  second[3],
                                  1 - second[3]};
    return by_enumerant[which];
  }

  Float4 blended(const VkPipelineColorBlendAttachmentState& state) const {
    Float4 result{};
    for (size_t c = 0; c < 4; ++c) {
      const float s = source[c] * factor(c == 3 ? state.srcAlphaBlendFactor : state.srcColorBlendFactor, c);
      const float d = destination[c] * factor(c == 3 ? state.dstAlphaBlendFactor : state.dstColorBlendFactor, c);
      const float by_op[] = {s + d, s - d, d - s, std::min(source[c], destination[c]),
                             std::max(source[c], destination[c])};
      result[c] = by_op[c == 3 ? state.alphaBlendOp : state.colorBlendOp];
    }
    return result;
  }
};

class Blending : public PaintTest {
 protected:
  kit::Pass cleared_to(VkFormat format, const Float4& color) {
    return make_pass({.width = 8, .height = 8, .color = format, .clear = {{color[0], color[1], color[2], color[3]}}});
  }
  ::testing::AssertionResult all_near(const kit::Image& found, const Float4& color, float tolerance) {
    return same_samples(read_samples(found), {8, 8, std::vector<Float4>(64, color)}, tolerance);
  }
};

TEST_F(Blending, EachFactorAndOperationFollowsTheEquation) {
  REQUIRE_FEATURE(core.dualSrcBlend);
  const Operands operands;
  const kit::Shader shader = frag(R"(
    layout(push_constant) uniform Operands { vec4 source, second; };
    layout(location = 0, index = 0) out vec4 first_output;
    layout(location = 0, index = 1) out vec4 second_output;
    void main() { first_output = source; second_output = second; })");
  for (const VkFormat format : {kFloatColor, VK_FORMAT_R8G8B8A8_UNORM}) {
    const kit::Pass pass = cleared_to(format, operands.destination);
    // The first 19 rounds put each factor in each place. The last two take the minimum and the maximum.
    for (int round = 0; round < 21; ++round) {
      const auto factor = [&](int step) { return static_cast<VkBlendFactor>((round + step) % 19); };
      const auto op = [&](int step) {
        return static_cast<VkBlendOp>(round < 19 ? (round + step) % 3 : 3 + (round + step) % 2);
      };
      const VkPipelineColorBlendAttachmentState state{VK_TRUE,    factor(0), factor(5), op(0),
                                                      factor(11), factor(3), op(1),     0xF};
      render(pass,
             {.shaders = {fullscreen_vert(), shader}, .blends = {state}, .dynamic = {VK_DYNAMIC_STATE_BLEND_CONSTANTS}},
             [&](kit::Commands& commands) {
               vkCmdSetBlendConstants(commands, operands.constant.data());
               commands.push(operands);
               vkCmdDraw(commands, 3, 1, 0, 0);
             });
      Float4 expected = operands.blended(state);
      for (float& channel : expected) channel = format == kFloatColor ? channel : std::clamp(channel, 0.0F, 1.0F);
      EXPECT_TRUE(all_near(pass.color(), expected, format == kFloatColor ? 1e-6F : 1.5F / 255))
          << "format " << format << ", round " << round;
    }
  }
}

TEST_F(Blending, HappensInLinearLightInEachFormat) {
  const Operands operands;
  const std::pair<VkFormat, float> formats[] = {{VK_FORMAT_B8G8R8A8_UNORM, 0.005F},
                                                {VK_FORMAT_R8G8B8A8_SRGB, 0.01F},
                                                {VK_FORMAT_B8G8R8A8_SRGB, 0.01F},
                                                {VK_FORMAT_R16G16B16A16_SFLOAT, 0.001F},
                                                {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 0.002F},
                                                {VK_FORMAT_R5G6B5_UNORM_PACK16, 0.035F}};
  VkPipelineColorBlendAttachmentState state = kit::kAlphaBlend;
  state.srcAlphaBlendFactor = state.dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
  Float4 expected = operands.blended(state);
  expected[3] = 1;
  for (const auto& [format, tolerance] : formats) {
    const kit::Pass pass = cleared_to(format, {0.8F, 0.2F, 0.4F, 0.25F});
    paint(pass, {.blends = {state}}, rectangle(kAll, operands.source));
    EXPECT_TRUE(all_near(pass.color(), expected, tolerance)) << "format " << format;
  }
}

TEST_F(Blending, ClampsTheSourceOfANormalisedAttachmentFirst) {
  const kit::Pass pass = cleared_to(VK_FORMAT_R8G8B8A8_UNORM, {0.2F, 0.2F, 0.2F, 0.2F});
  paint(pass, {.blends = {kOrderedBlend}}, rectangle(kAll, {7, -3, 0.6F, 1}));
  EXPECT_TRUE(all_are(read(pass.color()), {204, 0, 102, 204}));
}

TEST_F(Blending, EachLogicOperationFollowsItsTruthTable) {
  REQUIRE_FEATURE(core.logicOp);
  // In the four low bits of these two, the result of an operation is its own enumerant.
  constexpr float kSource = 0b0011 / 255.0F;
  constexpr float kDestination = 0b0101 / 255.0F;
  const kit::Pass pass = cleared_to(VK_FORMAT_R8G8B8A8_UNORM, {kDestination, kDestination, kDestination, kDestination});
  for (int op = VK_LOGIC_OP_CLEAR; op <= VK_LOGIC_OP_SET; ++op) {
    paint(pass, {.logic_op = static_cast<VkLogicOp>(op)}, rectangle(kAll, {kSource, kSource, kSource, kSource}));
    const auto bits = static_cast<uint8_t>(op >= 8 ? op | 0xF0 : op);
    EXPECT_TRUE(all_are(read(pass.color()), {bits, bits, bits, bits})) << "operation " << op;
  }
}

TEST_F(Blending, EachAttachmentHasItsOwnFormatBlendAndWriteMask) {
  REQUIRE_FEATURE(core.independentBlend);
  const auto target = [&](VkFormat format) { return image({.format = format, .width = 8, .height = 8}); };
  const kit::Pass pass{.colors = {{target(kFloatColor), {.color = {{1, 2, 3, 4}}}},
                                  {},
                                  {target(VK_FORMAT_B8G8R8A8_UNORM), {.color = {{1, 1, 1, 1}}}},
                                  {target(VK_FORMAT_R16G16_SINT)}}};
  const kit::Shader shader = frag(R"(
    layout(location = 0) out vec4 a;
    layout(location = 1) out vec4 unattached;
    layout(location = 2) out vec4 b;
    layout(location = 3) out ivec2 c;
    void main() { a = vec4(10); unattached = vec4(1); b = vec4(0.2); c = ivec2(gl_FragCoord.xy) * ivec2(-300, 7); })");
  const VkPipelineColorBlendAttachmentState red_and_alpha{.colorWriteMask =
                                                              VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_A_BIT};
  paint(pass, {.shaders = {shader}, .blends = {kit::kAdditive, kit::kOpaque, red_and_alpha}}, rectangle(kAll));
  EXPECT_TRUE(all_are(read<Float4>(pass.color(0)), {11, 12, 13, 14}));
  EXPECT_TRUE(all_are(read(pass.color(2)), {255, 255, 51, 51}));
  EXPECT_TRUE(matches(read<std::array<int16_t, 2>>(pass.color(3)), [](int x, int y) {
    return std::array{static_cast<int16_t>(-300 * x), static_cast<int16_t>(7 * y)};
  }));
}

TEST_F(Blending, LoadsAndStoresAnAttachmentOfEitherTiling) {
  kit::Pixels<Rgba8> before{77, 70};
  for (uint32_t i = 0; i < 77 * 70; ++i)
    before.texels.push_back({static_cast<uint8_t>(i % 199), static_cast<uint8_t>(i / 77), 0, 0});
  for (const VkImageTiling tiling : {VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR}) {
    const VkImageUsageFlags usage =
        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const kit::Image target = image({.width = 77, .height = 70, .tiling = tiling, .usage = usage}, before.texels);
    const Box box{3, 5, 77, 66};
    paint({.colors = {{.image = target, .load = VK_ATTACHMENT_LOAD_OP_LOAD}}}, {.blends = {kit::kAdditive}},
          rectangle(box, {0.2F, 0, 1, 0}));
    EXPECT_TRUE(matches(read(target),
                        [&](uint32_t x, uint32_t y) {
                          const Rgba8 old = before(x, y);
                          return box.holds_centre_of(x, y) ? Rgba8{static_cast<uint8_t>(old[0] + 51), old[1], 255, 0}
                                                           : old;
                        }))
        << "tiling " << tiling;
  }
}

TEST_F(Blending, ClearingAnAttachmentKeepsItsPlaceAmongTheDraws) {
  const kit::Pass pass = float_pass(8, 8);
  render(pass, [&](kit::Commands& commands) {
    paint(commands, pass, {}, rectangle(kAll, {1, 0, 0, 0}));
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 2, 0, 0}}}};
    const VkClearRect rect{{{1, 2}, {5, 3}}, 0, 1};
    vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
    paint(commands, pass, {.blends = {kit::kAdditive}}, rectangle(kAll, {0, 0, 3, 0}));
  });
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [](uint32_t x, uint32_t y) {
    return Box{1, 2, 6, 5}.holds_centre_of(x, y) ? Float4{0, 2, 3, 0} : Float4{1, 0, 3, 0};
  }));
}

}  // namespace
}  // namespace scoria::test
