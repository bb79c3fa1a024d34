// Fragments of several pixels, from shading rates and from density maps.
#include <algorithm>

#include "tests/rasterizer/extension_test.h"

namespace scoria::test {
namespace {

using Combiner = VkFragmentShadingRateCombinerOpKHR;
constexpr Combiner kKeep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
constexpr Combiner kReplace = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR;
constexpr uint32_t kSide = 72;
constexpr VkExtent2D kSizes[] = {{1, 1}, {1, 2}, {2, 1}, {2, 2}};

const Vertices kCover = {{0, 0}, {0, 2 * kSide}, {2 * kSide, 0}};

// The centre and the size of the fragment that holds a pixel.
Float4 fragment_at(uint32_t x, uint32_t y, VkExtent2D size) {
  const auto centre = [](uint32_t pixel, uint32_t side) { return to_float(pixel - pixel % side) + to_float(side) / 2; };
  return {centre(x, size.width), centre(y, size.height), to_float(size.width), to_float(size.height)};
}

uint32_t flags_of(VkExtent2D size) { return size.width / 2 * 4 + size.height / 2; }

kit::Shader rate_frag(const std::string& body) {
  return frag(R"(#extension GL_EXT_fragment_shading_rate : require
    layout(location = 0) out vec4 color;
    )" + body);
}

kit::Shader describing_frag() {
  return rate_frag(R"(void main() {
    vec2 size = vec2(1 << (gl_ShadingRateEXT >> 2), 1 << (gl_ShadingRateEXT & 3));
    vec2 step = vec2(dFdx(gl_FragCoord.x), dFdy(gl_FragCoord.y));
    color = step == size ? vec4(gl_FragCoord.xy, size) : vec4(-1);
  })");
}

class ShadingRate : public ExtensionTest {
 protected:
  ShadingRate() : ExtensionTest({VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME}, &features) {}

  static kit::GraphicsDesc at_rate(VkExtent2D size, kit::GraphicsDesc desc, Combiner first = kKeep,
                                   Combiner second = kKeep) {
    return chained(
        std::move(desc),
        VkPipelineFragmentShadingRateStateCreateInfoKHR{
            VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR, nullptr, size, {first, second}});
  }

  static inline VkPhysicalDeviceFragmentShadingRateFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  kit::Pass pass_ = float_pass(kSide, kSide);
};

TEST_F(ShadingRate, OneInvocationColoursAllCoveredSamplesOfItsFragment) {
  const Vertices triangle = {{1.25F, 2}, {9, 69.5F}, {68, 30.75F}};
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
    const kit::Pass pass = float_pass(kSide, kSide, samples);
    for (const VkExtent2D size : kSizes) {
      paint(pass, at_rate(size, {.shaders = {describing_frag()}, .blends = {kit::kAdditive}}), triangle);
      kit::Pixels<Float4> expected = blank_samples(pass.shape());
      for_each_covered(triangle, pass.shape(), [&](uint32_t x, uint32_t y, uint32_t sample) {
        expected.texels[(sample * kSide + y) * kSide + x] = fragment_at(x, y, size);
      });
      EXPECT_TRUE(same_samples(read_samples(pass.color()), expected))
          << size.width << "x" << size.height << ", " << samples << " samples";
    }
  }
}

TEST_F(ShadingRate, ADynamicRateShadesLessAndIsClampedToTwoByTwo) {
  const kit::Shader counting = rate_frag(R"(layout(binding = 0) buffer Count { uint count; };
    void main() { atomicAdd(count, 1); color = vec4(1); })");
  for (const VkExtent2D size : {VkExtent2D{1, 1}, {2, 1}, {2, 2}, {4, 4}}) {
    const kit::Buffer count = zeroed_buffer(4);
    const kit::GraphicsDesc desc{.shaders = {counting},
                                 .bindings = {kit::storage(count)},
                                 .dynamic = {VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR}};
    paint_after(pass_, desc, kCover, [&](kit::Commands& commands) {
      const Combiner combiners[2] = {kKeep, kKeep};
      KIT_PROC(device(), vkCmdSetFragmentShadingRateKHR)(commands, &size, combiners);
    });
    EXPECT_EQ(count.as<uint32_t>()[0], kSide * kSide / std::min(size.width * size.height, 4U));
    EXPECT_TRUE(all_are(read<Float4>(pass_.color()), kWhite));
  }
}

TEST_F(ShadingRate, ThePipelinePrimitiveAndAttachmentRatesAreCombinedInTurn) {
  constexpr uint32_t kTexels = kSide / 8;
  const auto in_attachment = [](uint32_t x, uint32_t y) { return kSizes[(x + 3 * y) % 4]; };
  std::vector<uint8_t> texels;
  for (uint32_t i = 0; i < kTexels * kTexels; ++i) texels.push_back(flags_of(in_attachment(i % kTexels, i / kTexels)));
  const kit::Image map =
      image({.format = VK_FORMAT_R8_UINT,
             .width = kTexels,
             .height = kTexels,
             .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR | VK_IMAGE_USAGE_TRANSFER_DST_BIT},
            texels);
  const VkRenderingFragmentShadingRateAttachmentInfoKHR attachment{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
      nullptr,
      map.view,
      VK_IMAGE_LAYOUT_GENERAL,
      {8, 8}};
  pass_.next = &attachment;
  const kit::GraphicsDesc desc{.shaders = {describing_frag(), vert(R"(#extension GL_EXT_fragment_shading_rate : require
        layout(location = 0) in vec4 position;
        void main() { gl_Position = position; gl_PrimitiveShadingRateEXT = gl_VertexIndex == 0 ? 1 : 5; })")},
                               .adjust = [](auto& info) {
                                 info.flags |= VK_PIPELINE_CREATE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
                               }};
  const auto combine = [](int op, VkExtent2D a, VkExtent2D b) -> VkExtent2D {
    const auto side = [op](uint32_t p, uint32_t q) {
      return std::min(std::array{p, q, std::min(p, q), std::max(p, q), p * q}[op], 2U);
    };
    return {side(a.width, b.width), side(a.height, b.height)};
  };
  for (int ops = 0; ops < 25; ++ops) {
    paint(pass_, at_rate({2, 1}, desc, static_cast<Combiner>(ops / 5), static_cast<Combiner>(ops % 5)), kCover);
    EXPECT_TRUE(shows(pass_,
                      [&](uint32_t x, uint32_t y, auto) {
                        return fragment_at(
                            x, y, combine(ops % 5, combine(ops / 5, {2, 1}, {1, 2}), in_attachment(x / 8, y / 8)));
                      }))
        << "combiners " << ops / 5 << " and " << ops % 5;
  }
}

TEST_F(ShadingRate, AMeshShaderGivesEachPrimitiveItsRate) {
  const kit::Shader halves = mesh(R"(#extension GL_EXT_mesh_shader : require
    #extension GL_EXT_fragment_shading_rate : require
    layout(triangles, max_vertices = 4, max_primitives = 2) out;
    void main() {
      SetMeshOutputsEXT(4, 2);
      const vec2 corners[4] = {vec2(0, -3), vec2(0, 3), vec2(-3, 0), vec2(3, 0)};
      for (int i = 0; i < 4; ++i) gl_MeshVerticesEXT[i].gl_Position = vec4(corners[i], 0, 1);
      for (int i = 0; i < 2; ++i) {
        gl_PrimitiveTriangleIndicesEXT[i] = uvec3(0, 1, 2 + i);
        gl_MeshPrimitivesEXT[i].gl_PrimitiveShadingRateEXT = 5 - i;
      }
    })");
  render(pass_, at_rate({1, 1}, {.shaders = {halves, describing_frag()}}, kReplace),
         [&](kit::Commands& commands) { KIT_PROC(device(), vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
  EXPECT_TRUE(
      shows(pass_, [](uint32_t x, uint32_t y, auto) { return fragment_at(x, y, kSizes[x < kSide / 2 ? 3 : 2]); }));
}

TEST_F(ShadingRate, SampleMasksCountFromTheLastPixelOfAFragment) {
  const kit::Pass pass = float_pass(2, 2, VK_SAMPLE_COUNT_4_BIT);
  constexpr uint32_t kWritten = 0x9c3a;
  const kit::Shader shader = rate_frag("void main() { color = vec4(gl_SampleMaskIn[0]); gl_SampleMask[0] = 0x9c3a; }");
  // One triangle over the left column: pixels 0 and 2, whose coverage indices start at 12 and 4.
  paint(pass, at_rate({2, 2}, {.shaders = {shader}}), {{1, -8}, {-8, 1}, {1, 8}});
  EXPECT_TRUE(shows(pass, [](uint32_t x, uint32_t y, uint32_t sample) {
    const bool kept = x == 0 && ((kWritten >> (sample + 4 * (3 - 2 * y))) & 1) != 0;
    return kept ? Float4{0xf0f0, 0xf0f0, 0xf0f0, 0xf0f0} : kBlank;
  }));
}

TEST_F(ShadingRate, DepthIsStillTestedAtEachPixelAndADiscardTakesTheWholeFragment) {
  kit::Pass pass = float_pass(kSide, kSide, VK_SAMPLE_COUNT_1_BIT, VK_FORMAT_D32_SFLOAT);
  pass.depth.clear.depthStencil.depth = 31.0F / kSide / 2;
  Vertices slope = kCover;
  slope[2].z = 1;
  const kit::Shader shader = rate_frag("void main() { if (gl_FragCoord.y == 5) discard; color = vec4(1); }");
  paint(pass, at_rate({2, 2}, {.shaders = {shader}}), slope);
  EXPECT_TRUE(shows(pass, [](uint32_t x, uint32_t y, auto) { return white_if(x < 31 && y / 2 != 2); }));
}

class DensityMap : public ExtensionTest {
 protected:
  DensityMap() : ExtensionTest({VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME}, &features) {}

  static inline VkPhysicalDeviceFragmentDensityMapFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT};
};

TEST_F(DensityMap, AFragmentIsNoLargerThanTheInverseOfItsDensity) {
  using Density = std::array<uint8_t, 2>;
  const std::vector<Density> densities = {{255, 255}, {127, 255}, {255, 100}, {60, 127}, {128, 200}, {1, 255}};
  const VkExtent2D sizes[] = {{1, 1}, {2, 1}, {1, 2}, {2, 2}, {1, 1}, {2, 1}};
  const kit::Image map = image({.format = VK_FORMAT_R8G8_UNORM,
                                .width = 3,
                                .height = 2,
                                .usage = VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_DST_BIT},
                               densities);
  const VkRenderingFragmentDensityMapAttachmentInfoEXT attachment{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT, nullptr, map.view, VK_IMAGE_LAYOUT_GENERAL};
  kit::Pass pass = float_pass(kSide, kSide);
  pass.next = &attachment;
  const kit::Shader shader = frag(R"(#extension GL_EXT_fragment_invocation_density : require
    layout(location = 0) out vec4 color;
    void main() { color = vec4(gl_FragCoord.xy, gl_FragSizeEXT); })");
  paint(pass,
        {.shaders = {shader},
         .adjust =
             [](auto& info) { info.flags |= VK_PIPELINE_CREATE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_BIT_EXT; }},
        kCover);
  // A texel spans 72 / 3 by 72 / 2 pixels, rounded up to powers of two.
  EXPECT_TRUE(shows(pass, [&](uint32_t x, uint32_t y, auto) { return fragment_at(x, y, sizes[y / 64 * 3 + x / 32]); }));
}

}  // namespace
}  // namespace scoria::test
