// A fixture for tests that draw coloured vertices given in pixels, and a scalar model of which samples they cover.
#pragma once

#include <functional>
#include <initializer_list>
#include <span>

#include "tests/support/fixture.h"

namespace scoria::test {

constexpr VkFormat kFloatColor = VK_FORMAT_R32G32B32A32_SFLOAT;
constexpr Float4 kBlank{0, 0, 0, 0};
constexpr Float4 kWhite{1, 1, 1, 1};
constexpr Float4 kRed{1, 0, 0, 1};
constexpr Float4 kGreen{0, 1, 0, 1};

// Leaves the source minus the destination. It is exact on small integers, and any change of order shows in the result.
constexpr auto kOrderedBlend = kit::blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_SUBTRACT);
void apply_ordered_blend(Float4& destination, const Float4& source);

// In framebuffer coordinates.
struct Vertex {
  float x = 0;
  float y = 0;
  Float4 color = kWhite;
  float z = 0;
  float w = 1;
  float point_size = 1;
};
using Vertices = std::vector<Vertex>;

struct Box {
  float left = 0;
  float top = 0;
  float right = 0;
  float bottom = 0;

  bool holds_centre_of(uint32_t x, uint32_t y) const {
    const Float2 centre{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F};
    return centre[0] >= left && centre[0] < right && centre[1] >= top && centre[1] < bottom;
  }
};

// Two counter-clockwise triangles.
Vertices rectangle(const Box& box, const Float4& color = kWhite, float z = 0);
Vertices join(std::initializer_list<Vertices> parts);

// The standard location of a sample within its pixel, for 1 or 4 samples.
Float2 sample_location(uint32_t samples, uint32_t index);

// Calls visit(x, y, sample) for each sample that the triangle covers, by the top-left rule with 8 sub-pixel bits.
void for_each_covered(std::span<const Vertex> triangle, const kit::ImageDesc& target,
                      const std::function<void(uint32_t, uint32_t, uint32_t)>& visit);

// All zero, with a layer for each sample.
kit::Pixels<Float4> blank_samples(const kit::ImageDesc& target);
// Whether all layers are equal, to within `tolerance`.
::testing::AssertionResult same_samples(const kit::Pixels<Float4>& found, const kit::Pixels<Float4>& expected,
                                        float tolerance = 0);

// Writes the colour at location 0 as its provoking vertex has it.
kit::Shader flat_frag();
// Writes the colour at location 0, interpolated.
kit::Shader smooth_frag();

class PaintTest : public DeviceTest {
 protected:
  // Adds the stream of vertex_buffer(): a clip position, a colour and a point size. Unless `desc` has its own, adds a
  // vertex shader that passes them on, and flat_frag().
  static kit::GraphicsDesc painter(kit::GraphicsDesc desc);
  kit::Buffer vertex_buffer(const kit::Pass& pass, const Vertices& vertices);

  // Records one draw of the vertices.
  void paint(kit::Commands& commands, const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices);
  // Runs a render pass with one draw of the vertices.
  void paint(const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices);

  // A pass with a float colour attachment, which is not resolved.
  kit::Pass float_pass(uint32_t width, uint32_t height, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT,
                       VkFormat depth = VK_FORMAT_UNDEFINED);
  // The texels of a colour image as a shader sees them, with a layer for each sample.
  kit::Pixels<Float4> read_samples(const kit::Image& source);
};

}  // namespace scoria::test
