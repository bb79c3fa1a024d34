#include "tests/support/painting.h"

#include <algorithm>
#include <cmath>

namespace scoria::test {
namespace {

constexpr int64_t kSubPixels = 256;

struct Fixed {
  int64_t x;
  int64_t y;
};

Fixed snap(double x, double y) { return {std::llrint(x * kSubPixels), std::llrint(y * kSubPixels)}; }

// Positive if p is to the right of a -> b on the screen, where y points down.
int64_t side(Fixed a, Fixed b, Fixed p) { return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x); }

// For an edge of a clockwise triangle.
bool is_inside(Fixed a, Fixed b, Fixed p) {
  const bool top_or_left = b.y < a.y || (b.y == a.y && b.x > a.x);
  return side(a, b, p) + (top_or_left ? 1 : 0) > 0;
}

}  // namespace

void apply_ordered_blend(Float4& destination, const Float4& source) {
  for (size_t c = 0; c < 4; ++c) destination[c] = source[c] - destination[c];
}

Vertices rectangle(const Box& box, const Float4& color, float z) {
  const Vertex top_left{box.left, box.top, color, z};
  const Vertex bottom_right{box.right, box.bottom, color, z};
  return {top_left,     {box.left, box.bottom, color, z}, bottom_right, top_left,
          bottom_right, {box.right, box.top, color, z}};
}

Vertices join(std::initializer_list<Vertices> parts) {
  Vertices all;
  for (const Vertices& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

Float2 sample_location(uint32_t samples, uint32_t index) {
  constexpr std::array<Float2, 4> kFour = {{{0.375F, 0.125F}, {0.875F, 0.375F}, {0.125F, 0.625F}, {0.625F, 0.875F}}};
  return samples == 1 ? Float2{0.5F, 0.5F} : kFour.at(index);
}

void for_each_covered(std::span<const Vertex> triangle, const kit::ImageDesc& target,
                      const std::function<void(uint32_t, uint32_t, uint32_t)>& visit) {
  const Fixed a = snap(triangle[0].x, triangle[0].y);
  Fixed b = snap(triangle[1].x, triangle[1].y);
  Fixed c = snap(triangle[2].x, triangle[2].y);
  if (side(a, b, c) == 0) return;
  if (side(a, b, c) < 0) std::swap(b, c);
  const auto pixel = [](int64_t position, uint32_t size) {
    return static_cast<uint32_t>(std::clamp<int64_t>(position / kSubPixels, 0, size - 1));
  };
  const uint32_t left = pixel(std::min({a.x, b.x, c.x}), target.width);
  const uint32_t right = pixel(std::max({a.x, b.x, c.x}), target.width);
  const uint32_t top = pixel(std::min({a.y, b.y, c.y}), target.height);
  const uint32_t bottom = pixel(std::max({a.y, b.y, c.y}), target.height);
  for (uint32_t sample = 0; sample < target.samples; ++sample) {
    const Float2 location = sample_location(target.samples, sample);
    const Fixed offset = snap(location[0], location[1]);
    for (uint32_t y = top; y <= bottom; ++y) {
      for (uint32_t x = left; x <= right; ++x) {
        const Fixed p{x * kSubPixels + offset.x, y * kSubPixels + offset.y};
        if (is_inside(a, b, p) && is_inside(b, c, p) && is_inside(c, a, p)) visit(x, y, sample);
      }
    }
  }
}

kit::Pixels<Float4> blank_samples(const kit::ImageDesc& target) {
  return {target.width, target.height, std::vector<Float4>(size_t{target.width} * target.height * target.samples)};
}

::testing::AssertionResult same_samples(const kit::Pixels<Float4>& found, const kit::Pixels<Float4>& expected,
                                        float tolerance) {
  if (found.texels.size() != expected.texels.size()) return ::testing::AssertionFailure() << "the sizes differ";
  size_t wrong = 0;
  size_t first = 0;
  for (size_t i = 0; i < found.texels.size(); ++i) {
    const auto near = [&](float a, float b) { return std::abs(a - b) <= tolerance; };
    if (!std::equal(found.texels[i].begin(), found.texels[i].end(), expected.texels[i].begin(), near) && wrong++ == 0)
      first = i;
  }
  if (wrong == 0) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << wrong << " samples differ; (" << first % found.width << ", "
                                       << first / found.width % found.height << ") sample "
                                       << first / found.width / found.height << " is "
                                       << ::testing::PrintToString(found.texels[first]) << ", not "
                                       << ::testing::PrintToString(expected.texels[first]);
}

kit::Shader flat_frag() {
  return frag("layout(location = 0) flat in vec4 color; layout(location = 0) out vec4 o; void main() { o = color; }");
}

kit::Shader smooth_frag() {
  return frag("layout(location = 0) in vec4 color; layout(location = 0) out vec4 o; void main() { o = color; }");
}

kit::GraphicsDesc PaintTest::painter(kit::GraphicsDesc desc) {
  const auto lacks = [&](VkShaderStageFlagBits stage) {
    return std::ranges::count(desc.shaders, stage, &kit::Shader::stage) == 0;
  };
  if (lacks(VK_SHADER_STAGE_VERTEX_BIT)) {
    desc.shaders.push_back(vert(R"(
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 vertex_color;
      layout(location = 2) in float size;
      layout(location = 0) out vec4 color;
      void main() { gl_Position = position; gl_PointSize = size; color = vertex_color; })"));
  }
  if (lacks(VK_SHADER_STAGE_FRAGMENT_BIT)) desc.shaders.push_back(flat_frag());
  desc.streams.insert(desc.streams.begin(), {36, {{kFloatColor, 0}, {kFloatColor, 16}, {VK_FORMAT_R32_SFLOAT, 32}}});
  return desc;
}

kit::Buffer PaintTest::vertex_buffer(const kit::Pass& pass, const Vertices& vertices) {
  std::vector<std::array<float, 9>> stream;
  stream.reserve(vertices.size());
  for (const Vertex& v : vertices) {
    const auto clip = [&](double pixels, double size) { return static_cast<float>((2 * pixels / size - 1) * v.w); };
    stream.push_back({clip(v.x, pass.shape().width), clip(v.y, pass.shape().height), v.z * v.w, v.w, v.color[0],
                      v.color[1], v.color[2], v.color[3], v.point_size});
  }
  return buffer(stream);
}

void PaintTest::paint(kit::Commands& commands, const kit::Pass& pass, const kit::GraphicsDesc& desc,
                      const Vertices& vertices) {
  commands.bind(graphics(pass, painter(desc)));
  commands.bind_vertices(vertex_buffer(pass, vertices));
  vkCmdDraw(commands, static_cast<uint32_t>(vertices.size()), 1, 0, 0);
}

void PaintTest::paint(const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices) {
  render(pass, [&](kit::Commands& commands) { paint(commands, pass, desc, vertices); });
}

kit::Pass PaintTest::float_pass(uint32_t width, uint32_t height, VkSampleCountFlagBits samples, VkFormat depth) {
  return make_pass(
      {.width = width, .height = height, .color = kFloatColor, .depth = depth, .samples = samples, .resolve = false});
}

kit::Pixels<Float4> PaintTest::read_samples(const kit::Image& source) {
  const kit::ImageDesc& desc = source.desc;
  if (desc.samples == VK_SAMPLE_COUNT_1_BIT && desc.format == kFloatColor) return read<Float4>(source);
  const kit::Buffer texels = buffer(blank_samples(desc).texels);
  const std::string type = desc.samples == VK_SAMPLE_COUNT_1_BIT ? "sampler2D" : "sampler2DMS";
  const kit::Shader fetch = comp("layout(binding = 0) uniform " + type + R"( source;
    layout(binding = 1) buffer Texels { vec4 texels[]; };
    void main() {
      uvec3 at = gl_WorkGroupID;
      texels[(at.z * gl_NumWorkGroups.y + at.y) * gl_NumWorkGroups.x + at.x] = texelFetch(source, ivec2(at.xy), int(at.z));
    })");
  const kit::Sampler nearest = sampler({.filter = VK_FILTER_NEAREST, .mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST});
  dispatch(fetch, {kit::sampled(source, nearest), kit::storage(texels)}, desc.width, desc.height, desc.samples);
  return {desc.width, desc.height, texels.to_vector<Float4>()};
}

}  // namespace scoria::test
