// A chart of the primitive topologies. Each panel is one draw, and a primitive has its provoking vertex's colour.
#include "examples/gallery/lettering.h"
#include "examples/gallery/pictures.h"
#include "examples/kit/embedded.h"
#include "examples/kit/labels.h"

namespace gallery {
namespace {

using kit::embedded_shader;
using Point = std::array<float, 2>;

struct ChartVertex {
  // In pixels.
  Point position;
  kit::Vec4 color;
};

struct Panel {
  std::string_view title;
  std::string_view subtitle;
  VkPrimitiveTopology topology;
  // In pixels from the middle of the panel.
  std::vector<Point> points;
  bool restarts = false;
};

std::vector<Point> zigzag(uint32_t count) {
  std::vector<Point> points;
  for (uint32_t i = 0; i < count; ++i) {
    points.push_back({180 * static_cast<float>(i) / static_cast<float>(count - 1) - 90, i % 2 == 0 ? 36.0F : -36.0F});
  }
  return points;
}

std::vector<Panel> panels() {
  return {
      {"POINT LIST", "", VK_PRIMITIVE_TOPOLOGY_POINT_LIST, zigzag(8)},
      {"LINE LIST", "", VK_PRIMITIVE_TOPOLOGY_LINE_LIST, zigzag(8)},
      {"LINE STRIP", "", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, zigzag(8)},
      {"PATCH LIST", "TESSELLATED", VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, zigzag(6)},
      {"TRIANGLE LIST", "", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, zigzag(9)},
      {"TRIANGLE STRIP", "", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, zigzag(8)},
      {"TRIANGLE STRIP", "RESTARTED", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, zigzag(8), true},
      {"TRIANGLE FAN",
       "",
       VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
       {{0, 40}, {-88, 30}, {-70, -14}, {-28, -40}, {28, -40}, {70, -14}, {88, 30}}},
      {"LINE LIST", "ADJACENCY", VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY, zigzag(8)},
      {"LINE STRIP", "ADJACENCY", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, zigzag(8)},
      {"TRIANGLE LIST",
       "ADJACENCY",
       VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY,
       {{-48, 16}, {-64, -36}, {0, -40}, {64, -36}, {48, 16}, {0, 44}}},
      {"TRIANGLE STRIP",
       "ADJACENCY",
       VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
       {{-66, 20}, {-88, -22}, {-33, -22}, {-33, 46}, {0, 20}, {0, -44}, {33, -22}, {33, 46}, {66, 20}, {88, -22}}},
  };
}

bool can_draw(const kit::Features& features, VkPrimitiveTopology topology) {
  if (topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) return features.core.tessellationShader != VK_FALSE;
  return topology <= VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN || features.core.geometryShader != VK_FALSE;
}

kit::Vec4 vertex_color(size_t index) {
  constexpr kit::Vec4 kColors[] = {{0.9F, 0.1F, 0.08F, 1},  {1, 0.36F, 0.04F, 1},    {0.95F, 0.7F, 0.06F, 1},
                                   {0.2F, 0.62F, 0.12F, 1}, {0.03F, 0.5F, 0.55F, 1}, {0.07F, 0.22F, 0.85F, 1},
                                   {0.36F, 0.12F, 0.8F, 1}, {0.85F, 0.12F, 0.45F, 1}};
  return kColors[index % std::size(kColors)];
}

class Chart {
 public:
  Chart(const kit::Device& device, const kit::Pass& pass, kit::Commands& commands)
      : device_(device), pass_(pass), commands_(commands) {}

  void draw_panel(const Panel& panel, Point centre) {
    add_rectangle({centre[0] - 115, centre[1] - 85}, {230, 170}, {0.022F, 0.027F, 0.045F, 1});
    add_text(panel.title, {centre[0] - 105, centre[1] - 76}, 2, {0.8F, 0.82F, 0.88F, 1});
    add_text(panel.subtitle, {centre[0] - 105, centre[1] - 57}, 1, {0.45F, 0.5F, 0.6F, 1});
    draw_rectangles();
    if (!can_draw(device_.features(), panel.topology)) return;

    std::vector<ChartVertex> vertices;
    std::vector<uint16_t> indices;
    for (const Point& point : panel.points) {
      if (panel.restarts && vertices.size() == panel.points.size() / 2) indices.push_back(0xFFFF);
      const Point at{std::round(centre[0] + point[0]), centre[1] + 19 + point[1]};
      add_rectangle({at[0] - 2, at[1] - 2}, {4, 4}, {1, 1, 1, 1});
      add_text(std::to_string(vertices.size()), {at[0] - 2, at[1] + (point[1] < 0 ? -16.0F : 9.0F)}, 1,
               {0.7F, 0.7F, 0.75F, 1});
      indices.push_back(static_cast<uint16_t>(vertices.size()));
      vertices.push_back({at, vertex_color(vertices.size())});
    }
    commands_.bind(pipeline(panel.topology, panel.restarts));
    commands_.bind_vertices(kit::make_buffer(device_, vertices));
    commands_.bind_indices(kit::make_buffer(device_, indices), VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands_, static_cast<uint32_t>(indices.size()), 1, 0, 0, 0);
    draw_rectangles();
  }

 private:
  kit::Pipeline pipeline(VkPrimitiveTopology topology, bool restart) const {
    kit::GraphicsDesc desc{
        .shaders = {embedded_shader("chart.vert"), embedded_shader("chart.frag")},
        .streams = {{sizeof(ChartVertex),
                     {{VK_FORMAT_R32G32_SFLOAT, 0}, {VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(Point)}}}},
        .topology = topology,
        .restart = restart,
        .line_width = device_.features().core.wideLines ? 4.0F : 1.0F};
    if (topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST) {
      desc.shaders.insert(desc.shaders.end(), {embedded_shader("chart.tesc"), embedded_shader("chart.tese")});
      desc.patch_points = 3;
      desc.line_width = 1;
      if (device_.features().core.fillModeNonSolid) desc.polygon_mode = VK_POLYGON_MODE_LINE;
    }
    return kit::make_graphics(device_, pass_, desc);
  }

  void add_rectangle(Point corner, Point size, const kit::Vec4& color) {
    for (const Point unit : {Point{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}}) {
      rectangles_.push_back({{corner[0] + unit[0] * size[0], corner[1] + unit[1] * size[1]}, color});
    }
  }

  void add_text(std::string_view text, Point corner, float scale, const kit::Vec4& color) {
    for (const auto& [x, y] : ink_of(text)) {
      add_rectangle({corner[0] + static_cast<float>(x) * scale, corner[1] + static_cast<float>(y) * scale},
                    {scale, scale}, color);
    }
  }

  void draw_rectangles() {
    commands_.bind(triangles_);
    commands_.bind_vertices(kit::make_buffer(device_, rectangles_));
    vkCmdDraw(commands_, static_cast<uint32_t>(rectangles_.size()), 1, 0, 0);
    rectangles_.clear();
  }

  const kit::Device& device_;
  const kit::Pass& pass_;
  kit::Commands& commands_;
  kit::Pipeline triangles_ = pipeline(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, false);
  std::vector<ChartVertex> rectangles_;
};

}  // namespace

kit::Image topologies(const kit::Device& device) {
  kit::PassDesc desc = kSmoothPass;
  desc.depth = VK_FORMAT_UNDEFINED;
  const kit::Pass pass = kit::make_pass(device, desc);
  return render(device, pass, [&](kit::Commands& commands) {
    Chart chart(device, pass, commands);
    for (int index = 0; const Panel& panel : panels()) {
      const int column = index % 4;
      const int row = index++ / 4;
      const Point centre = {static_cast<float>(123 + 238 * column), static_cast<float>(92 + 178 * row)};
      kit::labelled(device, commands, std::string(panel.title), [&] { chart.draw_panel(panel, centre); });
    }
  });
}

}  // namespace gallery
