// A desktop in the shape that 2D toolkits draw: blended rectangles, with a change of pipeline for each kind.
#include "bench/content.h"
#include "bench/scene.h"
#include "examples/kit/embedded.h"

namespace bench {
namespace {

using kit::Vec4;

constexpr uint32_t kGlyphSize = 16;
constexpr uint32_t kAtlasSize = 16 * kGlyphSize;

// An instance of shaders/widget.vert.
struct Widget {
  Vec4 bounds;  // left, top, width and height, in pixels
  Vec4 source;  // the same in the texture, from 0 to 1; for a panel, the corners' radius and the edge's width
  Vec4 color;   // multiplied by its alpha
};

enum Kind : uint8_t { kPanel, kIcon, kGlyph };

struct Batch {
  Kind kind;
  VkRect2D clip;
  uint32_t first;
  uint32_t count;
};

struct Desktop {
  std::vector<Widget> widgets;
  std::vector<Batch> batches;

  void add(Kind kind, const VkRect2D& clip, const std::vector<Widget>& batch) {
    batches.push_back({kind, clip, static_cast<uint32_t>(widgets.size()), static_cast<uint32_t>(batch.size())});
    widgets.insert(widgets.end(), batch.begin(), batch.end());
  }
};

// Each glyph is a random choice of strokes.
kit::Binding glyph_atlas(const Setup& setup) {
  std::vector<uint8_t> coverage(size_t{kAtlasSize} * kAtlasSize);
  for (uint32_t i = 0; i < coverage.size(); ++i) {
    const uint32_t x = i % kGlyphSize;
    const uint32_t y = i / kAtlasSize % kGlyphSize;
    const uint32_t strokes = kit::Random(i % kAtlasSize / kGlyphSize + i / kAtlasSize / kGlyphSize * 16).bits();
    if (x < 1 || x > 7 || y < 2 || y > 12) continue;
    const bool upright = x % 3 == 1 && (strokes >> (x / 3 + y / 8 * 3) & 1) != 0;
    const bool level = y % 5 == 2 && (strokes >> (6 + y / 5) & 1) != 0;
    coverage[i] = static_cast<uint8_t>((upright ? 150 : 0) + (level ? 105 : 0));
  }
  const kit::Image atlas =
      kit::make_image(setup.device, {.format = VK_FORMAT_R8_UNORM, .width = kAtlasSize, .height = kAtlasSize});
  kit::upload(setup.device, atlas, coverage);
  return kit::sampled(atlas, kit::make_sampler(setup.device));
}

// A shadow, a frame, and a list whose rows each have a background, an icon and a line of text.
void add_window(Desktop& desktop, kit::Random& random) {
  constexpr VkRect2D kScreen{{0, 0}, {kWidth, kHeight}};
  constexpr uint32_t kRowHeight = 24;
  const VkExtent2D size{420 + random.below(300), 300 + random.below(260)};
  const VkRect2D clip{{static_cast<int32_t>(random.below(kWidth - size.width)),
                       static_cast<int32_t>(random.below(kHeight - size.height))},
                      size};
  const auto left = static_cast<float>(clip.offset.x);
  const auto top = static_cast<float>(clip.offset.y);
  const auto width = static_cast<float>(size.width);
  const auto height = static_cast<float>(size.height);
  desktop.add(
      kPanel, kScreen,
      {{{left - 20, top - 12, width + 40, height + 40}, {32, 28}, {0, 0, 0, 0.5F}},
       {{left, top, width, height}, {10, 1}, {random.between(0.85F, 0.95F), 0.92F, random.between(0.85F, 0.95F), 1}}});
  std::vector<Widget> rows;
  std::vector<Widget> icons;
  std::vector<Widget> glyphs;
  for (uint32_t row = 0; row < size.height / kRowHeight; ++row) {
    const float y = top + 10 + static_cast<float>(row * kRowHeight);
    if (row % 2 == 0) rows.push_back({{left + 8, y, width - 16, kRowHeight - 2}, {6, 1}, {0.02F, 0.05F, 0.12F, 0.15F}});
    icons.push_back(
        {{left + 12, y + 1, 20, 20}, {random.between(0, 1), random.between(0, 1), 0.1F, 0.1F}, {1, 1, 1, 1}});
    for (uint32_t column = 0, length = 20 + random.below(60); column < length; ++column) {
      const Vec4 source{static_cast<float>(random.below(16)) / 16, static_cast<float>(random.below(16)) / 16,
                        9.0F / kAtlasSize, 14.0F / kAtlasSize};
      if (random.below(6) != 0)
        glyphs.push_back({{left + 40 + static_cast<float>(column) * 8.25F, y + 4, 9, 14}, source, {0, 0, 0.1F, 1}});
    }
  }
  desktop.add(kPanel, clip, rows);
  desktop.add(kIcon, clip, icons);
  desktop.add(kGlyph, clip, glyphs);
}

}  // namespace

Frame interface_scene(Setup& setup) {
  Desktop desktop;
  kit::Random random(13);
  for (uint32_t i = 0; i < setup.scaled(12); ++i) add_window(desktop, random);

  const kit::Pass pass = setup.make_pass();
  const auto pipeline = [&](const char* fragment, const std::vector<kit::Binding>& bindings) {
    constexpr VkFormat kVec4 = VK_FORMAT_R32G32B32A32_SFLOAT;
    return setup.make_graphics(
        pass, {.shaders = {kit::embedded_shader("widget.vert"), kit::embedded_shader(fragment)},
               .bindings = bindings,
               .streams = {{sizeof(Widget), {{kVec4, 0}, {kVec4, 16}, {kVec4, 32}}, VK_VERTEX_INPUT_RATE_INSTANCE}},
               .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
               .blends = {kit::blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA)}});
  };
  const std::array pipelines = {pipeline("panel.frag", {}),
                                pipeline("icon.frag", {trilinear_texture(setup, brick_texel)}),
                                pipeline("glyph.frag", {glyph_atlas(setup)})};
  return frame_of(pass, [pipelines, batches = desktop.batches,
                         widgets = kit::make_buffer(setup.device, desktop.widgets)](kit::Commands& commands) {
    commands.bind_vertices(widgets);
    for (const Batch& batch : batches) {
      commands.bind(pipelines[batch.kind]);
      vkCmdSetScissor(commands, 0, 1, &batch.clip);
      vkCmdDraw(commands, 4, batch.count, 0, batch.first);
    }
  });
}

}  // namespace bench
