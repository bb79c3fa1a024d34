// Blending, logic operations and write masks, against scalar models of the specification's equations.
#include <algorithm>
#include <bit>
#include <cmath>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSize = 10;
constexpr Float4 kConstants = {0.2f, 0.9f, 0.5f, 0.7f};

// The target's size is no multiple of 4, so both whole blocks and single quads are shaded.
class Blend : public DeviceTest {
 protected:
  Blend() {
    kit::Random random(7);
    for (uint32_t i = 0; i < 2 * kSize * kSize; ++i) {
      sources_.push_back(
          {random.between(-0.2f, 1.2f), random.between(0, 1), random.between(0, 1), random.between(-0.2f, 1.2f)});
    }
    for (uint32_t i = 0; i < kSize * kSize; ++i) destinations_.push_back(std::bit_cast<Rgba8>(random.bits()));
  }

  template <class T>
  kit::Pixels<T> draw_over(VkFormat format, const std::vector<T>& texels, kit::GraphicsDesc desc) {
    const kit::Image target = image({.format = format, .width = kSize, .height = kSize}, texels);
    desc.shaders = {fullscreen_vert(), frag(R"(
      layout(binding = 0) readonly buffer Sources { vec4 sources[]; };
      layout(location = 0, index = 0) out vec4 color;
      layout(location = 0, index = 1) out vec4 second;
      void main() {
        int pixel = int(gl_FragCoord.y) * 10 + int(gl_FragCoord.x);
        color = sources[2 * pixel];
        second = sources[2 * pixel + 1];
      })")};
    desc.bindings = {kit::storage(buffer(sources_))};
    desc.dynamic = {VK_DYNAMIC_STATE_BLEND_CONSTANTS};
    render({.colors = {{.image = target, .load = VK_ATTACHMENT_LOAD_OP_LOAD}}}, desc, [](kit::Commands& commands) {
      vkCmdSetBlendConstants(commands, kConstants.data());
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
    return read<T>(target);
  }

  std::vector<Float4> sources_;
  std::vector<Rgba8> destinations_;
};

float factor(VkBlendFactor which, int c, const Float4& source, const Float4& second, const Float4& destination) {
  if (which == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE) return c == 3 ? 1 : std::min(source[3], 1 - destination[3]);
  const int index = which < VK_BLEND_FACTOR_SRC_ALPHA_SATURATE ? which : which - 1;
  const float values[] = {0,         source[c], destination[c], source[3], destination[3], kConstants[c], kConstants[3],
                          second[c], second[3]};
  return index % 2 ? 1 - values[index / 2] : values[index / 2];
}

float blended(const VkPipelineColorBlendAttachmentState& state, int c, const Float4& source, const Float4& second,
              const Float4& destination) {
  const float s = source[c] * factor(state.srcColorBlendFactor, c, source, second, destination);
  const float d = destination[c] * factor(state.dstColorBlendFactor, c, source, second, destination);
  const float results[] = {s + d, s - d, d - s, std::min(source[c], destination[c]),
                           std::max(source[c], destination[c])};
  return results[state.colorBlendOp];
}

Float4 saturated(Float4 color) {
  for (float& channel : color) channel = std::clamp(channel, 0.0f, 1.0f);
  return color;
}

Float4 normalised(const Rgba8& texel) {
  return {texel[0] / 255.0f, texel[1] / 255.0f, texel[2] / 255.0f, texel[3] / 255.0f};
}

// Each factor on each side, and each operation.
std::vector<VkPipelineColorBlendAttachmentState> equations() {
  std::vector<VkPipelineColorBlendAttachmentState> states = {kit::kAlphaBlend, kit::kAdditive};
  for (int i = 0; i < 19; ++i) {
    states.push_back(kit::blend(VkBlendFactor(i), VkBlendFactor((i * 7 + 3) % 19), VkBlendOp(i % 3)));
  }
  states.push_back(kit::blend(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_MIN));
  states.push_back(kit::blend(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_MAX));
  return states;
}

TEST_F(Blend, UnormResultsAreTheNearestCodes) {
  REQUIRE_FEATURE(core.dualSrcBlend);
  for (const auto& state : equations()) {
    const auto pixels = draw_over(VK_FORMAT_R8G8B8A8_UNORM, destinations_, {.blends = {state}});
    for (uint32_t i = 0; i < kSize * kSize * 4; ++i) {
      const uint32_t pixel = i / 4;
      const float exact = blended(state, i % 4, saturated(sources_[2 * pixel]), saturated(sources_[2 * pixel + 1]),
                                  normalised(destinations_[pixel]));
      ASSERT_NEAR(pixels.texels[pixel][i % 4], std::clamp(exact, 0.0f, 1.0f) * 255, 0.501)
          << state.srcColorBlendFactor << " " << state.dstColorBlendFactor << " " << state.colorBlendOp;
    }
  }
}

TEST_F(Blend, FloatTargetsAreNotClamped) {
  REQUIRE_FEATURE(core.dualSrcBlend);
  std::vector<Float4> texels;
  for (const Rgba8& texel : destinations_)
    texels.push_back({texel[0] / 64.0f, texel[1] / -64.0f, 0.5f, texel[3] / 128.0f});
  for (const auto& state : equations()) {
    const auto pixels = draw_over(VK_FORMAT_R32G32B32A32_SFLOAT, texels, {.blends = {state}});
    for (uint32_t i = 0; i < kSize * kSize * 4; ++i) {
      const uint32_t pixel = i / 4;
      ASSERT_NEAR(pixels.texels[pixel][i % 4],
                  blended(state, i % 4, sources_[2 * pixel], sources_[2 * pixel + 1], texels[pixel]), 1e-5)
          << state.srcColorBlendFactor << " " << state.dstColorBlendFactor << " " << state.colorBlendOp;
    }
  }
}

TEST_F(Blend, LogicOperationsApplyWithinTheWriteMask) {
  REQUIRE_FEATURE(core.logicOp);
  for (int op = 0; op < 16; ++op) {
    const auto pixels = draw_over(VK_FORMAT_R8G8B8A8_UNORM, destinations_,
                                  {.blends = {{.colorWriteMask = 0b1011}}, .logic_op = VkLogicOp(op)});
    EXPECT_TRUE(matches(pixels, [&](uint32_t x, uint32_t y) {
      Rgba8 texel = destinations_[y * kSize + x];
      for (const int c : {0, 1, 3}) {
        const auto s = static_cast<int>(std::nearbyint(saturated(sources_[2 * (y * kSize + x)])[c] * 255));
        const int d = texel[c];
        const int results[] = {0,        s & d,    s & ~d, s,      ~s & d, d,      s ^ d,    s | d,
                               ~(s | d), ~(s ^ d), ~d,     s | ~d, ~s,     ~s | d, ~(s & d), ~0};
        texel[c] = static_cast<uint8_t>(results[op]);
      }
      return texel;
    })) << op;
  }
}

}  // namespace
}  // namespace scoria::test
