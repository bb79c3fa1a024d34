// Attribute fetch: conversion, alignment, instancing and the ends of buffers.
#include <numeric>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class VertexFetch : public DeviceTest {
 protected:
  VertexFetch() { open({.robust = true}); }

  // The two attributes of each vertex of each instance, in turn.
  std::vector<Float4> fetch(const kit::VertexStream& stream, const kit::Buffer& data, uint32_t vertices,
                            uint32_t instances = 1) {
    const kit::Buffer seen = zeroed_buffer(sizeof(Float4) * 2 * vertices * instances);
    kit::Shader shader = vert(R"(
      layout(constant_id = 0) const int vertices = 1;
      layout(location = 0) in vec4 a;
      layout(location = 1) in vec4 b;
      layout(binding = 0) buffer Seen { vec4 seen[]; };
      void main() {
        int i = gl_InstanceIndex * vertices + gl_VertexIndex;
        seen[2 * i] = a;
        seen[2 * i + 1] = b;
        gl_Position = vec4(0);
        gl_PointSize = 1;
      })");
    shader.constants = {vertices};
    render(make_pass({}),
           {.shaders = {shader},
            .bindings = {kit::storage(seen)},
            .streams = {stream},
            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
           [&](kit::Commands& commands) {
             commands.bind_vertices(data);
             vkCmdDraw(commands, vertices, instances, 0, 0);
           });
    return seen.to_vector<Float4>();
  }

  kit::Buffer counting_floats(size_t count) {
    std::vector<float> values(count);
    std::iota(values.begin(), values.end(), 1.0f);
    return buffer(values);
  }
};

TEST_F(VertexFetch, SmallAttributesNeedOnlyTheirOwnAlignment) {
  std::vector<uint8_t> bytes(size_t{7} * 40);
  std::iota(bytes.begin(), bytes.end(), uint8_t{0});
  const auto seen = fetch({7, {{VK_FORMAT_R8G8B8_USCALED, 1}, {VK_FORMAT_R8G8_SSCALED, 4}}}, buffer(bytes), 40);
  for (size_t i = 0; i < 40; ++i) {
    const auto as_unsigned = [&](size_t k) { return static_cast<float>(bytes[7 * i + k]); };
    const auto as_signed = [&](size_t k) { return static_cast<float>(static_cast<int8_t>(bytes[7 * i + k])); };
    EXPECT_EQ(seen[2 * i], (Float4{as_unsigned(1), as_unsigned(2), as_unsigned(3), 1}));
    EXPECT_EQ(seen[2 * i + 1], (Float4{as_signed(4), as_signed(5), 0, 1}));
  }
}

TEST_F(VertexFetch, EachAttributeEndsWithItsBufferSeparately) {
  REQUIRE_FEATURE(robustness2.robustBufferAccess2);
  for (const uint32_t second : {2u, 30u}) {
    // The last vertex that is there has only its first attribute.
    const auto seen = fetch({128, {{VK_FORMAT_R32G32_SFLOAT, 0}, {VK_FORMAT_R32G32_SFLOAT, second * 4}}},
                            counting_floats(32 * 18 + 2), 40);
    for (uint32_t i = 0; i < 40; ++i) {
      const auto pair = [&](uint32_t at) { return Float4{32.0f * i + at + 1, 32.0f * i + at + 2, 0, 1}; };
      EXPECT_EQ(seen[2 * i], i <= 18 ? pair(0) : (Float4{0, 0, 0, 1})) << i;
      EXPECT_EQ(seen[2 * i + 1], i < 18 ? pair(second) : (Float4{0, 0, 0, 1})) << i;
    }
  }
}

TEST_F(VertexFetch, InstancesMayShareAVectorOrFillSeveral) {
  for (const uint32_t vertices : {3u, 50u}) {
    const auto seen = fetch({8, {{VK_FORMAT_R32_SFLOAT, 4}, {VK_FORMAT_R32_SFLOAT, 0}}, VK_VERTEX_INPUT_RATE_INSTANCE},
                            counting_floats(18), vertices, 9);
    for (uint32_t i = 0; i < 9 * vertices; ++i) {
      const uint32_t instance = i / vertices;
      EXPECT_EQ(seen[2 * i][0], 2.0f * instance + 2);
      EXPECT_EQ(seen[2 * i + 1][0], 2.0f * instance + 1);
    }
  }
}

TEST_F(VertexFetch, AZeroStrideRepeatsOneElement) {
  const auto seen = fetch({0, {{VK_FORMAT_R32_SFLOAT, 0}, {VK_FORMAT_R32_SFLOAT, 4}}}, counting_floats(2), 20);
  for (uint32_t i = 0; i < 40; ++i) EXPECT_EQ(seen[i][0], 1.0f + i % 2);
}

TEST_F(VertexFetch, AWideAttributeIsFetchedWhenOnlyItsSecondLocationIsRead) {
  std::vector<double> values(size_t{5} * 20);
  std::iota(values.begin(), values.end(), 0.1);
  const kit::Buffer seen = zeroed_buffer(20 * sizeof(double));
  const kit::Shader shader = vert(R"(
    layout(location = 0) in double scale;
    layout(location = 1) in dvec4 wide;
    layout(binding = 0) buffer Seen { double seen[]; };
    void main() {
      seen[gl_VertexIndex] = wide.w * scale;
      gl_Position = vec4(0);
      gl_PointSize = 1;
    })");
  render(make_pass({}),
         {.shaders = {shader},
          .bindings = {kit::storage(seen)},
          .streams = {{40, {{VK_FORMAT_R64_SFLOAT, 0}, {VK_FORMAT_R64G64B64A64_SFLOAT, 8}}}},
          .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
         [&](kit::Commands& commands) {
           commands.bind_vertices(buffer(values));
           vkCmdDraw(commands, 20, 1, 0, 0);
         });
  for (size_t i = 0; i < 20; ++i) EXPECT_EQ(seen.as<double>()[i], values[5 * i + 4] * values[5 * i]) << i;
}

}  // namespace
}  // namespace scoria::test
