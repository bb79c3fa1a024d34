// Each topology, seen through rendering: its primitives, their order, their winding and their provoking vertex.
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

// A topology, as the drawing chapter's equations give it.
struct Rule {
  const char* name;
  VkPrimitiveTopology topology;
  // Primitive i exists if there are `first + i * step` vertices.
  uint32_t first;
  uint32_t step;
  std::vector<uint32_t> (*vertices)(uint32_t i);
  // With VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT it is vertex `last + i * step`.
  uint32_t last;
};

using List = std::vector<uint32_t>;

const Rule kRules[] = {
    {"PointList", VK_PRIMITIVE_TOPOLOGY_POINT_LIST, 1, 1, [](uint32_t i) { return List{i}; }, 0},
    {"LineList", VK_PRIMITIVE_TOPOLOGY_LINE_LIST, 2, 2, [](uint32_t i) { return List{2 * i, 2 * i + 1}; }, 1},
    {"LineStrip", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, 2, 1, [](uint32_t i) { return List{i, i + 1}; }, 1},
    {"TriangleList", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 3, 3,
     [](uint32_t i) { return List{3 * i, 3 * i + 1, 3 * i + 2}; }, 2},
    {"TriangleStrip", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, 3, 1,
     [](uint32_t i) { return List{i, i + 1 + i % 2, i + 2 - i % 2}; }, 2},
    {"TriangleFan", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 3, 1, [](uint32_t i) { return List{i + 1, i + 2, 0}; }, 2},
    {"LineListWithAdjacency", VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY, 4, 4,
     [](uint32_t i) { return List{4 * i + 1, 4 * i + 2}; }, 2},
    {"LineStripWithAdjacency", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, 4, 1,
     [](uint32_t i) { return List{i + 1, i + 2}; }, 2},
    {"TriangleListWithAdjacency", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, 6, 6,
     [](uint32_t i) { return List{6 * i, 6 * i + 2, 6 * i + 4}; }, 4},
    {"TriangleStripWithAdjacency", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, 6, 2,
     [](uint32_t i) { return List{2 * i, 2 * (i + 1 + i % 2), 2 * (i + 2 - i % 2)}; }, 4},
};

constexpr uint32_t kRestart = 0xFFFFFFFF;

// Draws with the topology, and compares with a plain list of the primitives that its rule gives.
class Topology : public PaintTest, public ::testing::WithParamInterface<Rule> {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_PRIMITIVE_RESTART_INDEX_EXTENSION_NAME}, .more_features = &features_});
    if (GetParam().topology > VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN) {
      REQUIRE_FEATURE(core.geometryShader);
    }
    for (uint32_t i = 0; i < 3002; ++i) {
      const auto coordinate = [&] { return static_cast<float>(random_.below(80 * 4)) / 4 + 0.125F; };
      vertices_.push_back({coordinate(), coordinate(), {static_cast<float>(i + 1)}});
    }
  }

  // Empty indices mean a draw of all the vertices. With `set_state`, the pipeline has the plain list topology.
  void expect_as_list(List indices, kit::GraphicsDesc desc, const kit::Recorder& set_state = {}) {
    const kit::Pass pass = float_pass(80, 80);
    desc.shaders = {frag(R"(
      layout(location = 0) flat in vec4 color;
      layout(location = 0) out vec4 o;
      void main() { o = vec4(color.x, gl_FrontFacing ? color.x : 0, 1, 0); })")};
    desc.blends = {kOrderedBlend};
    const VkPrimitiveTopology lists[] = {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                         VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkPrimitiveTopology list = lists[GetParam().vertices(0).size() - 1];
    desc.topology = set_state ? list : GetParam().topology;
    if (indices.empty()) {
      paint(pass, desc, vertices_);
      for (uint32_t i = 0; i < vertices_.size(); ++i) indices.push_back(i);
    } else {
      render(pass, painter(desc), [&](kit::Commands& commands) {
        commands.bind_vertices(vertex_buffer(pass, vertices_));
        commands.bind_indices(buffer(indices));
        if (set_state) set_state(commands);
        vkCmdDrawIndexed(commands, static_cast<uint32_t>(indices.size()), 1, 0, 0, 0);
      });
    }
    const auto found = read<Float4>(pass.color());
    paint(pass, {.shaders = desc.shaders, .topology = list, .blends = desc.blends},
          assemble(indices, desc.provoking_last));
    EXPECT_FALSE(all_are(found, kBlank));
    EXPECT_TRUE(same_samples(found, read<Float4>(pass.color())));
  }

  // All vertices of a primitive get the colour of its provoking vertex.
  Vertices assemble(const List& indices, bool provoking_last) const {
    const Rule& rule = GetParam();
    Vertices list;
    List run;
    for (const uint32_t index : indices) {
      run.push_back(index);
      if (index == restart_) run.clear();
      if (run.size() < rule.first || (run.size() - rule.first) % rule.step != 0) continue;
      const auto i = static_cast<uint32_t>((run.size() - rule.first) / rule.step);
      const List corners = rule.vertices(i);
      for (const uint32_t corner : corners) {
        list.push_back(vertices_[run[corner]]);
        list.back().color = vertices_[run[provoking_last ? rule.last + i * rule.step : corners[0]]].color;
      }
    }
    return list;
  }

  // Short runs, then long ones.
  List indices_with_restarts() {
    List indices;
    for (uint32_t i = 0; i < 3000; ++i) {
      indices.push_back(random_.below(i < 1500 ? 9 : 400) == 0 ? restart_ : random_.below(3002));
    }
    return indices;
  }

  VkPhysicalDevicePrimitiveRestartIndexFeaturesEXT features_ = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_RESTART_INDEX_FEATURES_EXT};
  uint32_t restart_ = kRestart;
  kit::Random random_{3};
  Vertices vertices_;
};

INSTANTIATE_TEST_SUITE_P(Each, Topology, ::testing::ValuesIn(kRules), [](const auto& run) { return run.param.name; });

TEST_P(Topology, GivesItsPrimitivesInOrderWithTheirWindingAndProvokingVertex) { expect_as_list({}, {}); }

TEST_P(Topology, CanTakeTheLastVertexAsProvoking) {
  REQUIRE_FEATURE(provoking_vertex.provokingVertexLast);
  expect_as_list({}, {.provoking_last = true});
}

TEST_P(Topology, BeginsAnewAtEachRestart) {
  REQUIRE_FEATURE(list_restart.primitiveTopologyListRestart);
  expect_as_list(indices_with_restarts(), {.restart = true});
}

TEST_P(Topology, RestartsAtTheIndexThatIsSet) {
  restart_ = 77;
  expect_as_list(indices_with_restarts(), {.restart = true, .dynamic = {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY}},
                 [&](kit::Commands& commands) {
                   vkCmdSetPrimitiveTopology(commands, GetParam().topology);
                   KIT_PROC(device(), vkCmdSetPrimitiveRestartIndexEXT)(commands, restart_);
                 });
}

TEST_P(Topology, CanBeSetDynamicallyAlongWithRestart) {
  REQUIRE_FEATURE(list_restart.primitiveTopologyListRestart);
  const kit::GraphicsDesc desc{
      .dynamic = {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE}};
  expect_as_list(indices_with_restarts(), desc, [&](kit::Commands& commands) {
    vkCmdSetPrimitiveTopology(commands, GetParam().topology);
    vkCmdSetPrimitiveRestartEnable(commands, VK_TRUE);
  });
  // This extension brings the EXT names of both commands.
  REQUIRE_FEATURE(shader_object.shaderObject);
  expect_as_list(indices_with_restarts(), desc, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdSetPrimitiveTopologyEXT)(commands, GetParam().topology);
    KIT_PROC(device(), vkCmdSetPrimitiveRestartEnableEXT)(commands, VK_TRUE);
  });
}

}  // namespace
}  // namespace scoria::test
