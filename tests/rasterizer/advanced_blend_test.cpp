// VK_EXT_blend_operation_advanced against its equations in double arithmetic, and VK_EXT_color_write_enable.
#include <algorithm>
#include <cmath>
#include <utility>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

using Rgb = std::array<double, 3>;
using Rgba = std::array<double, 4>;

double mix_separable(VkBlendOp op, double s, double d) {
  switch (op) {
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
      return s;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_DST_OVER_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT:
      return d;
    case VK_BLEND_OP_MULTIPLY_EXT:
      return s * d;
    case VK_BLEND_OP_SCREEN_EXT:
      return s + d - s * d;
    case VK_BLEND_OP_OVERLAY_EXT:
      return d <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d);
    case VK_BLEND_OP_DARKEN_EXT:
      return std::min(s, d);
    case VK_BLEND_OP_LIGHTEN_EXT:
      return std::max(s, d);
    case VK_BLEND_OP_COLORDODGE_EXT:
      return d <= 0 ? 0 : s < 1 ? std::min(1.0, d / (1 - s)) : 1;
    case VK_BLEND_OP_COLORBURN_EXT:
      return d >= 1 ? 1 : s > 0 ? 1 - std::min(1.0, (1 - d) / s) : 0;
    case VK_BLEND_OP_HARDLIGHT_EXT:
      return s <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d);
    case VK_BLEND_OP_SOFTLIGHT_EXT:
      if (s <= 0.5) return d - (1 - 2 * s) * d * (1 - d);
      return d + (2 * s - 1) * (d <= 0.25 ? d * ((16 * d - 12) * d + 3) : std::sqrt(d) - d);
    case VK_BLEND_OP_DIFFERENCE_EXT:
      return std::abs(d - s);
    case VK_BLEND_OP_EXCLUSION_EXT:
      return s + d - 2 * s * d;
    case VK_BLEND_OP_INVERT_EXT:
      return 1 - d;
    case VK_BLEND_OP_INVERT_RGB_EXT:
      return s * (1 - d);
    case VK_BLEND_OP_LINEARDODGE_EXT:
      return s + d <= 1 ? s + d : 1;
    case VK_BLEND_OP_LINEARBURN_EXT:
      return s + d > 1 ? s + d - 1 : 0;
    case VK_BLEND_OP_VIVIDLIGHT_EXT:
      if (s <= 0 || s >= 1) return s <= 0 ? 0 : 1;
      return s < 0.5 ? 1 - std::min(1.0, (1 - d) / (2 * s)) : std::min(1.0, d / (2 * (1 - s)));
    case VK_BLEND_OP_LINEARLIGHT_EXT:
      return 2 * s + d > 2 ? 1 : 2 * s + d > 1 ? 2 * s + d - 1 : 0;
    case VK_BLEND_OP_PINLIGHT_EXT:
      if (2 * s - 1 > d) return s < 0.5 ? 0 : 2 * s - 1;
      return s < 0.5 * d ? 2 * s : d;
    case VK_BLEND_OP_HARDMIX_EXT:
      return s + d < 1 ? 0 : 1;
    default:
      return 0;
  }
}

double luminosity(const Rgb& c) { return 0.30 * c[0] + 0.59 * c[1] + 0.11 * c[2]; }
double saturation(const Rgb& c) { return std::ranges::max(c) - std::ranges::min(c); }

Rgb set_luminosity(Rgb color, const Rgb& model) {
  const double grey = luminosity(model);
  const double shift = grey - luminosity(color);
  for (double& c : color) c += shift;
  const auto [low, high] = std::ranges::minmax(color);
  for (double& c : color) {
    if (low < 0) c = grey + (c - grey) * grey / (grey - low);
    if (high > 1) c = grey + (c - grey) * (1 - grey) / (high - grey);
  }
  return color;
}

Rgb set_saturation(Rgb color, const Rgb& model) {
  const auto [low, high] = std::ranges::minmax(color);
  for (double& c : color) c = high > low ? (c - low) * saturation(model) / (high - low) : 0;
  return color;
}

Rgb mix(VkBlendOp op, const Rgb& s, const Rgb& d) {
  if (op == VK_BLEND_OP_HSL_HUE_EXT) return set_luminosity(set_saturation(s, d), d);
  if (op == VK_BLEND_OP_HSL_SATURATION_EXT) return set_luminosity(set_saturation(d, s), d);
  if (op == VK_BLEND_OP_HSL_COLOR_EXT) return set_luminosity(s, d);
  if (op == VK_BLEND_OP_HSL_LUMINOSITY_EXT) return set_luminosity(d, s);
  return {mix_separable(op, s[0], d[0]), mix_separable(op, s[1], d[1]), mix_separable(op, s[2], d[2])};
}

// X, Y and Z.
Rgb coefficients(VkBlendOp op) {
  switch (op) {
    case VK_BLEND_OP_ZERO_EXT:
      return {0, 0, 0};
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT:
      return {1, 1, 0};
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT:
      return {1, 0, 1};
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
      return {1, 0, 0};
    case VK_BLEND_OP_SRC_OUT_EXT:
      return {0, 1, 0};
    case VK_BLEND_OP_DST_OUT_EXT:
      return {0, 0, 1};
    case VK_BLEND_OP_XOR_EXT:
      return {0, 1, 1};
    default:
      return {1, 1, 1};
  }
}

Rgb weights(VkBlendOverlapEXT overlap, double s, double d) {
  const double both = overlap == VK_BLEND_OVERLAP_CONJOINT_EXT   ? std::min(s, d)
                      : overlap == VK_BLEND_OVERLAP_DISJOINT_EXT ? std::max(s + d - 1, 0.0)
                                                                 : s * d;
  return {both, s - both, d - both};
}

// Channel `c`, of which `s` and `d` are premultiplied. Alpha is channel 3.
double add_premultiplied(VkBlendOp op, int c, double s, double sa, double d, double da) {
  const double covered = std::min(1.0, sa + da);
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT:
      return s + d;
    case VK_BLEND_OP_PLUS_CLAMPED_EXT:
      return std::min(1.0, s + d);
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT:
      return std::min(covered, s + d);
    case VK_BLEND_OP_PLUS_DARKER_EXT:
      return std::max(0.0, covered - ((sa - s) + (da - d)));
    case VK_BLEND_OP_MINUS_EXT:
      return d - s;
    case VK_BLEND_OP_MINUS_CLAMPED_EXT:
      return std::max(0.0, d - s);
    case VK_BLEND_OP_CONTRAST_EXT:
      return c == 3 ? da : da / 2 + 2 * (d - da / 2) * (s - sa / 2);
    case VK_BLEND_OP_INVERT_OVG_EXT:
      return c == 3 ? sa + da - sa * da : sa * (1 - d) + (1 - sa) * d;
    default:
      return c == op - VK_BLEND_OP_RED_EXT ? s : d;
  }
}

// The result is premultiplied.
Rgba blend(const VkColorBlendAdvancedEXT& state, const Float4& source, const Float4& destination) {
  const auto straight = [](const Float4& c, bool premultiplied) {
    const double alpha = premultiplied ? c[3] : 1;
    return alpha == 0 ? Rgb{} : Rgb{c[0] / alpha, c[1] / alpha, c[2] / alpha};
  };
  const VkBlendOp op = state.advancedBlendOp;
  const Rgb s = straight(source, state.srcPremultiplied);
  const Rgb d = straight(destination, state.dstPremultiplied);
  const double sa = source[3];
  const double da = destination[3];
  const auto [p0, p1, p2] = weights(state.blendOverlap, sa, da);
  const auto [x, y, z] = coefficients(op);
  Rgba result{};
  for (int c = 0; c < 4; ++c) {
    const double cs = c < 3 ? s[c] : 1;
    const double cd = c < 3 ? d[c] : 1;
    result[c] = op >= VK_BLEND_OP_PLUS_EXT ? add_premultiplied(op, c, cs * sa, sa, cd * da, da)
                                           : (c < 3 ? mix(op, s, d)[c] : x) * p0 + y * cs * p1 + z * cd * p2;
  }
  return result;
}

class AdvancedBlend : public PaintTest {
 protected:
  static constexpr uint32_t kWidth = 128;

  void SetUp() override {
    open({.extensions = {VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME, VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME,
                         VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME},
          .more_features = &advanced_});
    ASSERT_TRUE(advanced_.advancedBlendCoherentOperations);
    ASSERT_TRUE(dynamic_.extendedDynamicState3ColorBlendAdvanced);
    ASSERT_TRUE(writes_.colorWriteEnable);
  }

  // A tenth of the values are exactly 0 or 1, where the equations change branches.
  std::vector<Float4> random_colors(bool premultiplied) {
    std::vector<Float4> colors(kWidth);
    for (Float4& color : colors) {
      for (float& c : color) c = std::clamp(random_.between(-0.05f, 1.05f), 0.0f, 1.0f);
      for (size_t c = 0; premultiplied && c < 3; ++c) color[c] *= color[3];
    }
    return colors;
  }

  // Blends a row of random colours into another. `record` follows the binding of the pipeline, and draws.
  void check(const VkColorBlendAdvancedEXT& state, kit::GraphicsDesc desc, const kit::Recorder& record) {
    const std::vector<Float4> sources = random_colors(state.srcPremultiplied);
    const std::vector<Float4> destinations = random_colors(state.dstPremultiplied);
    const kit::Pass pass{.colors = {{.image = image({.format = kFloatColor, .width = kWidth}, destinations),
                                     .load = VK_ATTACHMENT_LOAD_OP_LOAD}}};
    desc.shaders.push_back(frag(R"(
      layout(binding = 0) readonly buffer Sources { vec4 sources[]; };
      layout(location = 0) out vec4 color;
      void main() { color = sources[int(gl_FragCoord.x)]; })"));
    desc.bindings = {kit::storage(buffer(sources))};
    render(pass, desc, record);
    const kit::Pixels<Float4> found = read<Float4>(pass.color());
    for (uint32_t x = 0; x < kWidth; ++x) {
      Rgba expected = blend(state, sources[x], destinations[x]);
      // A colour that is not premultiplied has no meaning without alpha.
      if (!state.dstPremultiplied && expected[3] < 0.01) continue;
      for (size_t c = 0; c < 4; ++c) {
        if (!state.dstPremultiplied && c < 3) expected[c] /= expected[3];
        ASSERT_NEAR(found(x, 0)[c], state.clampResults ? std::clamp(expected[c], 0.0, 1.0) : expected[c], 1e-3)
            << "operation " << state.advancedBlendOp << ", overlap " << state.blendOverlap << ", pixel " << x;
      }
    }
  }

  void check_dynamic(const VkColorBlendAdvancedEXT& state) {
    check(state,
          {.shaders = {fullscreen_vert()},
           .blends = {kit::kAdditive},
           .dynamic = {VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT}},
          [&](kit::Commands& commands) {
            KIT_PROC(device(), vkCmdSetColorBlendAdvancedEXT)(commands, 0, 1, &state);
            vkCmdDraw(commands, 3, 1, 0, 0);
          });
  }

  static VkPipelineColorBlendAttachmentState blend_with(VkBlendOp op) {
    return kit::blend(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, op);
  }

 private:
  VkPhysicalDeviceColorWriteEnableFeaturesEXT writes_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT,
                                                      nullptr, VK_FALSE};
  VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT, .pNext = &writes_};
  VkPhysicalDeviceBlendOperationAdvancedFeaturesEXT advanced_{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_FEATURES_EXT, .pNext = &dynamic_};
  kit::Random random_{5};
};

TEST_F(AdvancedBlend, EveryOperationFollowsItsEquation) {
  for (uint32_t op = VK_BLEND_OP_ZERO_EXT; op <= VK_BLEND_OP_BLUE_EXT; ++op) {
    for (uint32_t form = 0; form < 4; ++form) {
      check_dynamic({VkBlendOp(op), form & 1, form >> 1, VkBlendOverlapEXT((op + form) % 3), VK_FALSE});
    }
  }
}

TEST_F(AdvancedBlend, ResultsCanBeClamped) {
  for (const VkBlendOp op : {VK_BLEND_OP_PLUS_EXT, VK_BLEND_OP_MINUS_EXT}) {
    check_dynamic({op, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_UNCORRELATED_EXT, VK_TRUE});
  }
}

TEST_F(AdvancedBlend, AMeshPipelineCarriesItsOwnState) {
  const kit::Shader cover = mesh(R"(
    #extension GL_EXT_mesh_shader : require
    layout(local_size_x = 1) in;
    layout(triangles, max_vertices = 3, max_primitives = 1) out;
    void main() {
      SetMeshOutputsEXT(3, 1);
      for (int i = 0; i < 3; ++i) gl_MeshVerticesEXT[i].gl_Position = vec4((i & 1) * 4 - 1, (i & 2) * 2 - 1, 0, 1);
      gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
    })");
  const VkPipelineColorBlendAdvancedStateCreateInfoEXT advanced{
      VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, nullptr, VK_FALSE, VK_TRUE,
      VK_BLEND_OVERLAP_DISJOINT_EXT};
  VkPipelineColorBlendStateCreateInfo state{};
  const auto chain = [&](VkGraphicsPipelineCreateInfo& info) {
    state = *std::exchange(info.pColorBlendState, &state);
    state.pNext = &advanced;
  };
  check({VK_BLEND_OP_OVERLAY_EXT, VK_FALSE, VK_TRUE, VK_BLEND_OVERLAP_DISJOINT_EXT, VK_FALSE},
        {.shaders = {cover}, .blends = {blend_with(VK_BLEND_OP_OVERLAY_EXT)}, .adjust = chain},
        [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
}

TEST_F(AdvancedBlend, OverlappingPrimitivesBlendInOrderWithoutABarrier) {
  const kit::Pass pass =
      make_pass({.width = 70, .height = 9, .samples = VK_SAMPLE_COUNT_4_BIT, .clear = {{0, 0, 0, 1}}});
  const auto layer = [](float red) { return rectangle({0, 0, 70, 9}, {red / 255, 0, 0, 1}); };
  paint(pass, {.blends = {blend_with(VK_BLEND_OP_DIFFERENCE_EXT)}}, join({layer(10), layer(200), layer(50), layer(3)}));
  EXPECT_TRUE(all_are(read(pass.color()), {137, 0, 0, 255}));
}

TEST_F(AdvancedBlend, HardMixComparesAtTheAttachmentsPrecision) {
  // The attachment holds 191/255.
  const kit::Pass pass = make_pass({.width = 8, .height = 8, .clear = {{0.75f, 0.75f, 0.75f, 1}}});
  paint(pass, {.blends = {blend_with(VK_BLEND_OP_HARDMIX_EXT)}},
        rectangle({0, 0, 8, 8}, {0.25f, 63.0f / 255, 64.0f / 255, 1}));
  EXPECT_TRUE(all_are(read(pass.color()), {255, 0, 255, 255}));
}

using ColorWriteEnable = AdvancedBlend;

TEST_F(ColorWriteEnable, LeavesAnAttachmentAsItIs) {
  kit::Pass pass = float_pass(8, 8);
  pass.colors.push_back(float_pass(8, 8).colors[0]);
  const kit::Shader both = frag(R"(
    layout(location = 0) flat in vec4 color;
    layout(location = 0) out vec4 o[2];
    void main() { o[0] = color; o[1] = color; })");
  render(pass, [&](kit::Commands& commands) {
    for (const VkBool32 first : {VK_TRUE, VK_FALSE}) {
      const std::array<VkBool32, 2> enables = {first, first ^ 1};
      KIT_PROC(device(), vkCmdSetColorWriteEnableEXT)(commands, 2, enables.data());
      paint(commands, pass, {.shaders = {both}, .dynamic = {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT}},
            rectangle({0, 0, 8, 8}, first ? kRed : kGreen));
    }
  });
  EXPECT_TRUE(all_are(read<Float4>(pass.color(0)), kRed));
  EXPECT_TRUE(all_are(read<Float4>(pass.color(1)), kGreen));
}

}  // namespace
}  // namespace scoria::test
