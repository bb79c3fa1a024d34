// Which indices, vertices and instances a draw reads, and what it finds past the end of a buffer.
#include <map>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

// How often a point was drawn, by its vertex index and instance index.
using Visits = std::map<std::array<uint32_t, 2>, float>;

class VertexFetch : public DeviceTest {
 protected:
  // Vertex indices are taken modulo 65536.
  Visits visits(bool restart, const kit::Recorder& record) {
    const kit::Shader shader = vert(R"(
      layout(location = 0) out vec4 color;
      void main() {
        vec2 pixel = vec2(gl_VertexIndex & 255, (gl_VertexIndex >> 8 & 255) + 256 * gl_InstanceIndex);
        gl_Position = vec4((pixel + 0.5) / vec2(128, 512) - 1, 0, 1);
        gl_PointSize = 1;
        color = vec4(1);
      })");
    const kit::Pass pass = make_pass({.width = 256, .height = 1024, .color = VK_FORMAT_R32_SFLOAT});
    render(pass,
           {.shaders = {shader, flat_frag()},
            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
            .restart = restart,
            .blends = {kit::kAdditive}},
           record);
    const std::vector<float> counts = read<float>(pass.color()).texels;
    Visits result;
    for (uint32_t i = 0; i < counts.size(); ++i) {
      if (counts[i] != 0) result[{i % 65536, i / 65536}] = counts[i];
    }
    return result;
  }

  template <class Index>
  void expect_indices_are_read(VkIndexType type) {
    const auto all_ones = static_cast<Index>(~0U);
    const kit::Buffer indices = buffer<Index>({50, 51, 52, 53, 54, 200, 7, all_ones, 7, all_ones - 3, 99});
    const auto record = [&](kit::Commands& commands) {
      commands.bind_indices(indices, type, 4 * sizeof(Index));
      vkCmdDrawIndexed(commands, 5, 1, 1, 3, 0);
    };
    // The last index becomes the restart value only once vertexOffset is added, which is too late.
    Visits expected = {{{203, 0}, 1}, {{10, 0}, 2}, {{all_ones % 65536, 0}, 1}};
    if (device().features().list_restart.primitiveTopologyListRestart) {
      EXPECT_EQ(visits(true, record), expected);
    }
    expected[{(all_ones + 3U) % 65536, 0}] = 1;
    EXPECT_EQ(visits(false, record), expected);
  }

  // The attribute at location 0 of each vertex of each instance, instance by instance.
  std::vector<Float4> attributes(const kit::VertexStream& stream, uint32_t vertices, uint32_t instances,
                                 const kit::Recorder& record) {
    const kit::Shader shader = vert(R"(
      layout(push_constant) uniform Size { vec2 size; };
      layout(location = 0) in vec4 value;
      layout(location = 0) out vec4 color;
      void main() {
        vec2 pixel = vec2(gl_VertexIndex - gl_BaseVertex, gl_InstanceIndex - gl_BaseInstance);
        gl_Position = vec4((pixel + 0.5) / size * 2 - 1, 0, 1);
        gl_PointSize = 1;
        color = value;
      })");
    const kit::Pass pass =
        make_pass({.width = vertices, .height = instances, .color = kFloatColor, .clear = {{-1, -1, -1, -1}}});
    render(pass, {.shaders = {shader, flat_frag()}, .streams = {stream}, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
           [&](kit::Commands& commands) {
             commands.push(Float2{static_cast<float>(vertices), static_cast<float>(instances)});
             record(commands);
           });
    return read<Float4>(pass.color()).texels;
  }

  static std::vector<Float4> scalars(std::initializer_list<float> values) {
    std::vector<Float4> result;
    for (const float value : values) result.push_back({value, 0, 0, 1});
    return result;
  }
};

TEST_F(VertexFetch, EightBitIndicesRestartBeforeTheOffsetIsAdded) {
  REQUIRE_FEATURE(v14.indexTypeUint8);
  expect_indices_are_read<uint8_t>(VK_INDEX_TYPE_UINT8);
}

TEST_F(VertexFetch, SixteenBitIndicesRestartBeforeTheOffsetIsAdded) {
  expect_indices_are_read<uint16_t>(VK_INDEX_TYPE_UINT16);
}

TEST_F(VertexFetch, ThirtyTwoBitIndicesRestartBeforeTheOffsetIsAdded) {
  expect_indices_are_read<uint32_t>(VK_INDEX_TYPE_UINT32);
}

TEST_F(VertexFetch, ANegativeOffsetBringsLargeIndicesDown) {
  EXPECT_EQ(visits(false,
                   [&](kit::Commands& commands) {
                     commands.bind_indices(buffer<uint32_t>({10000005, 10000000, 10060000}));
                     vkCmdDrawIndexed(commands, 3, 1, 0, -10000000, 0);
                   }),
            (Visits{{{0, 0}, 1}, {{5, 0}, 1}, {{60000, 0}, 1}}));
}

TEST_F(VertexFetch, EachInstanceOfALongDrawVisitsEachVertexOnce) {
  Visits expected;
  for (uint32_t i = 0; i < 3 * 5001; ++i) expected[{77 + i / 3, 1 + i % 3}] = 1;
  EXPECT_TRUE(visits(false, [](kit::Commands& commands) { vkCmdDraw(commands, 5001, 3, 77, 1); }) == expected);
}

TEST_F(VertexFetch, DrawsOfNothingDrawNothing) {
  EXPECT_EQ(visits(false,
                   [](kit::Commands& commands) {
                     vkCmdDraw(commands, 0, 1, 0, 0);
                     vkCmdDraw(commands, 5, 0, 0, 0);
                     vkCmdDraw(commands, 1, 1, 9, 2);
                   }),
            (Visits{{{9, 2}, 1}}));
}

TEST_F(VertexFetch, AnAttributeIsAtTheBindingsOffsetPlusItsOwnPlusTheStrides) {
  REQUIRE_FEATURE(v11.shaderDrawParameters);
  const kit::Buffer values = buffer<float>({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
  const auto record = [&](kit::Commands& commands) {
    commands.bind_vertices(values, 0, 8);
    vkCmdDraw(commands, 2, 2, 1, 2);
  };
  EXPECT_EQ(attributes({12, {{VK_FORMAT_R32_SFLOAT, 4}}}, 2, 2, record), scalars({6, 9, 6, 9}));
  EXPECT_EQ(attributes({12, {{VK_FORMAT_R32_SFLOAT, 4}}, VK_VERTEX_INPUT_RATE_INSTANCE}, 2, 2, record),
            scalars({9, 9, 12, 12}));
  EXPECT_EQ(attributes({0, {{VK_FORMAT_R32_SFLOAT, 4}}}, 2, 2, record), scalars({3, 3, 3, 3}));
}

TEST_F(VertexFetch, AttributesPastTheBufferAreZero) {
  open({.robust = true});
  REQUIRE_FEATURE(robustness2.robustBufferAccess2);
  const kit::Buffer values = buffer<float>({1, 2, 3});
  const auto from = [&](uint32_t first) {
    return attributes({4, {{VK_FORMAT_R32_SFLOAT, 0}}}, 4, 1, [&](kit::Commands& commands) {
      commands.bind_vertices(values);
      vkCmdDraw(commands, 4, 1, first, 0);
    });
  };
  EXPECT_EQ(from(1), scalars({2, 3, 0, 0}));
  EXPECT_EQ(from(0x3000000), scalars({0, 0, 0, 0}));
}

TEST_F(VertexFetch, IndicesPastTheBufferAreZero) {
  open({.robust = true});
  REQUIRE_FEATURE(robustness2.robustBufferAccess2);
  EXPECT_EQ(visits(false,
                   [&](kit::Commands& commands) {
                     commands.bind_indices(buffer<uint32_t>({5, 6, 7, 8}));
                     vkCmdDrawIndexed(commands, 1000, 1, 2, 10, 0);
                   }),
            (Visits{{{10, 0}, 998}, {{17, 0}, 1}, {{18, 0}, 1}}));
}

TEST_F(VertexFetch, TheBoundSizeOfAnIndexBufferLimitsIt) {
  open({.robust = true});
  REQUIRE_FEATURE(robustness2.robustBufferAccess2);
  REQUIRE_FEATURE(v14.maintenance5);
  const kit::Buffer indices = buffer<uint16_t>({5, 6, 7, 8, 9, 10});
  for (const auto bind : {KIT_PROC(device(), vkCmdBindIndexBuffer2), KIT_PROC(device(), vkCmdBindIndexBuffer2KHR)}) {
    const auto record = [&](kit::Commands& commands) {
      bind(commands, indices, 4, 4, VK_INDEX_TYPE_UINT16);
      vkCmdDrawIndexed(commands, 4, 1, 0, 0, 0);
    };
    EXPECT_EQ(visits(false, record), (Visits{{{0, 0}, 2}, {{7, 0}, 1}, {{8, 0}, 1}}));
  }
}

}  // namespace
}  // namespace scoria::test
