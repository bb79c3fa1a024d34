// One test for each command that draws vertices. All draw the same seeded scene, which a scalar model predicts.
#include <algorithm>
#include <cstddef>

#include "examples/kit/generated.h"
#include "tests/support/painting.h"

namespace scoria::test {
namespace {

constexpr uint32_t kSide = 128;
constexpr uint32_t kDraws = 24;
constexpr uint32_t kInstances = 3;
constexpr uint32_t kFirstInstance = 2;

// A draw in each of its layouts, so that no command's stride is the size of its structure.
struct Draw {
  // What gl_DrawID is in commands that count draws. The others give it as a push constant.
  uint32_t id;
  VkDrawIndirectCommand plain;
  VkDrawIndexedIndirectCommand indexed;
  VkMultiDrawInfoEXT multi;
  VkMultiDrawIndexedInfoEXT multi_indexed;
};

enum class Indexed : bool { No, Yes };

class DrawCommands : public PaintTest {
 protected:
  void SetUp() override {
    REQUIRE_FEATURE(v11.shaderDrawParameters);
    kit::Random random(11);
    const auto coordinate = [&] { return static_cast<float>(random.below(4 * 100)) / 4; };
    for (uint32_t i = 0; i < 200; ++i) {
      vertices_.push_back({coordinate(), coordinate()});
      indices_.push_back(static_cast<uint16_t>(20 + random.below(100)));
    }
    for (uint32_t id = 0; id < kDraws; ++id) {
      const uint32_t count = id == 0 ? 10 : random.below(14);
      const uint32_t first = random.below(180);
      const int32_t offset = static_cast<int32_t>(random.below(100)) - 20;
      draws_.push_back({id,
                        {count, kInstances, first, kFirstInstance},
                        {count, kInstances, first, offset, kFirstInstance},
                        {first, count},
                        {first, count, offset}});
    }
    const kit::Shader shader = vert(R"(
      layout(push_constant) uniform Draw { int id; };
      layout(location = 0) in vec4 position;
      layout(location = 0) out vec4 color;
      void main() {
        gl_Position = position + vec4(gl_InstanceIndex / 16.0, 0, 0, 0);
        color = vec4(gl_VertexIndex, gl_BaseVertex, id + gl_DrawID, gl_InstanceIndex + 8 * gl_BaseInstance);
      })");
    pass_ = float_pass(kSide, kSide);
    pipeline_ = graphics(pass_, painter({.shaders = {shader}, .blends = {kOrderedBlend}}));
    indirect_ = buffer(draws_);
    counts_ = buffer<uint32_t>({0, 17, 1000});
  }

  void model_draw(kit::Pixels<Float4>& pixels, const Draw& draw, Indexed indexed) const {
    const auto& [count, instances, first, offset, first_instance] = draw.indexed;
    const auto index = [&](uint32_t i) { return indexed == Indexed::Yes ? indices_[first + i] + offset : first + i; };
    const float base_vertex = indexed == Indexed::Yes ? static_cast<float>(offset) : static_cast<float>(first);
    for (uint32_t instance = first_instance; instance < first_instance + instances; ++instance) {
      for (uint32_t i = 0; i + 3 <= count; i += 3) {
        Vertices triangle = {vertices_[index(i)], vertices_[index(i + 1)], vertices_[index(i + 2)]};
        for (Vertex& vertex : triangle) vertex.x += static_cast<float>(4 * instance);
        const Float4 color{static_cast<float>(index(i)), base_vertex, static_cast<float>(draw.id),
                           static_cast<float>(instance + 8 * first_instance)};
        for_each_covered(triangle, pass_.shape(),
                         [&](uint32_t x, uint32_t y, uint32_t) { apply_ordered_blend(pixels(x, y), color); });
      }
    }
  }

  // What `record` draws must be the first `count` draws of the scene.
  void expect_first(uint32_t count, Indexed indexed, const kit::Recorder& record) {
    render(pass_, [&](kit::Commands& commands) {
      commands.bind(pipeline_);
      commands.bind_vertices(vertex_buffer(pass_, vertices_));
      commands.bind_indices(buffer(indices_), VK_INDEX_TYPE_UINT16);
      commands.push(0);
      record(commands);
    });
    kit::Pixels<Float4> expected = blank_samples(pass_.shape());
    for (uint32_t i = 0; i < count; ++i) model_draw(expected, draws_[i], indexed);
    EXPECT_TRUE(same_samples(read<Float4>(pass_.color()), expected));
  }

  static uint32_t offset_of(Indexed indexed) {
    return indexed == Indexed::Yes ? offsetof(Draw, indexed) : offsetof(Draw, plain);
  }

  void expect_indirect(PFN_vkCmdDrawIndirect draw, Indexed indexed) {
    REQUIRE_FEATURE(core.multiDrawIndirect);
    REQUIRE_FEATURE(core.drawIndirectFirstInstance);
    expect_first(kDraws, indexed,
                 [&](kit::Commands& commands) { draw(commands, indirect_, offset_of(indexed), kDraws, sizeof(Draw)); });
  }

  // The lesser of the count in the buffer and the one in the call applies.
  void expect_counted(const char* name, Indexed indexed, const char* extension = nullptr) {
    REQUIRE_FEATURE(v12.drawIndirectCount);
    ASSERT_TRUE(extension == nullptr || device().has_extension(extension)) << "the device lacks " << extension;
    const auto draw = reinterpret_cast<PFN_vkCmdDrawIndirectCount>(device().proc(name));
    for (uint32_t slot = 0; slot < 3; ++slot) {
      expect_first(std::min(counts_.as<uint32_t>()[slot], 20U), indexed, [&](kit::Commands& commands) {
        draw(commands, indirect_, offset_of(indexed), counts_, sizeof(uint32_t) * slot, 20, sizeof(Draw));
      });
    }
  }

  Vertices vertices_;
  std::vector<uint16_t> indices_;
  std::vector<Draw> draws_;
  kit::Pass pass_;
  kit::Pipeline pipeline_;
  kit::Buffer indirect_;
  kit::Buffer counts_;
};

TEST_F(DrawCommands, Draw) {
  expect_first(kDraws, Indexed::No, [&](kit::Commands& commands) {
    for (const auto& draw : draws_) {
      commands.push(draw.id);
      vkCmdDraw(commands, draw.plain.vertexCount, kInstances, draw.plain.firstVertex, kFirstInstance);
    }
  });
}

TEST_F(DrawCommands, DrawIndexed) {
  expect_first(kDraws, Indexed::Yes, [&](kit::Commands& commands) {
    for (const auto& draw : draws_) {
      commands.push(draw.id);
      vkCmdDrawIndexed(commands, draw.indexed.indexCount, kInstances, draw.indexed.firstIndex,
                       draw.indexed.vertexOffset, kFirstInstance);
    }
  });
}

TEST_F(DrawCommands, DrawMulti) {
  REQUIRE_FEATURE(multi_draw.multiDraw);
  expect_first(kDraws, Indexed::No, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawMultiEXT)(commands, kDraws, &draws_[0].multi, kInstances, kFirstInstance, sizeof(Draw));
  });
}

TEST_F(DrawCommands, DrawMultiIndexed) {
  REQUIRE_FEATURE(multi_draw.multiDraw);
  const int32_t* common_offset = nullptr;
  const auto record = [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawMultiIndexedEXT)(commands, kDraws, &draws_[0].multi_indexed, kInstances, kFirstInstance,
                                                 sizeof(Draw), common_offset);
  };
  expect_first(kDraws, Indexed::Yes, record);
  for (auto& draw : draws_) draw.indexed.vertexOffset = 33;
  common_offset = &draws_[0].indexed.vertexOffset;
  expect_first(kDraws, Indexed::Yes, record);
}

TEST_F(DrawCommands, DrawIndirect) { expect_indirect(vkCmdDrawIndirect, Indexed::No); }

TEST_F(DrawCommands, DrawIndexedIndirect) { expect_indirect(vkCmdDrawIndexedIndirect, Indexed::Yes); }

TEST_F(DrawCommands, DrawIndirectCount) { expect_counted("vkCmdDrawIndirectCount", Indexed::No); }

TEST_F(DrawCommands, DrawIndirectCountKhr) {
  expect_counted("vkCmdDrawIndirectCountKHR", Indexed::No, VK_KHR_DRAW_INDIRECT_COUNT_EXTENSION_NAME);
}

TEST_F(DrawCommands, DrawIndirectCountAmd) {
  expect_counted("vkCmdDrawIndirectCountAMD", Indexed::No, VK_AMD_DRAW_INDIRECT_COUNT_EXTENSION_NAME);
}

TEST_F(DrawCommands, DrawIndexedIndirectCount) { expect_counted("vkCmdDrawIndexedIndirectCount", Indexed::Yes); }

TEST_F(DrawCommands, DrawIndexedIndirectCountKhr) {
  expect_counted("vkCmdDrawIndexedIndirectCountKHR", Indexed::Yes, VK_KHR_DRAW_INDIRECT_COUNT_EXTENSION_NAME);
}

TEST_F(DrawCommands, DrawIndexedIndirectCountAmd) {
  expect_counted("vkCmdDrawIndexedIndirectCountAMD", Indexed::Yes, VK_AMD_DRAW_INDIRECT_COUNT_EXTENSION_NAME);
}

TEST_F(DrawCommands, DrawIndirectByteCount) {
  REQUIRE_FEATURE(transform_feedback.transformFeedback);
  // (1000 - 200) / 48 leaves 16 vertices.
  draws_[0].indexed = {16, kInstances, 0, 0, kFirstInstance};
  expect_first(1, Indexed::No, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawIndirectByteCountEXT)(commands, kInstances, kFirstInstance, counts_, 8, 200, 48);
  });
}

class DrawByAddress : public DrawCommands {
 protected:
  DrawByAddress() {
    open({.extensions = {VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME}, .more_features = &features_});
  }

  VkStridedDeviceAddressRangeKHR draws(Indexed indexed) const {
    return {indirect_.address + offset_of(indexed), indirect_.size - offset_of(indexed), sizeof(Draw)};
  }

  void expect_all(PFN_vkCmdDrawIndirect2KHR draw, Indexed indexed) {
    const VkDrawIndirect2InfoKHR info = {VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, nullptr, draws(indexed), 0,
                                         kDraws};
    expect_first(kDraws, indexed, [&](kit::Commands& commands) { draw(commands, &info); });
  }

  void expect_some(PFN_vkCmdDrawIndirectCount2KHR draw, Indexed indexed) {
    for (uint32_t slot = 0; slot < 3; ++slot) {
      const VkDrawIndirectCount2InfoKHR info = {.sType = VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR,
                                                .addressRange = draws(indexed),
                                                .countAddressRange = {counts_.address + sizeof(uint32_t) * slot, 4},
                                                .maxDrawCount = 20};
      expect_first(std::min(counts_.as<uint32_t>()[slot], 20U), indexed,
                   [&](kit::Commands& commands) { draw(commands, &info); });
    }
  }

 private:
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR};
};

TEST_F(DrawByAddress, DrawIndirect) { expect_all(KIT_PROC(device(), vkCmdDrawIndirect2KHR), Indexed::No); }

TEST_F(DrawByAddress, DrawIndexedIndirect) {
  expect_all(KIT_PROC(device(), vkCmdDrawIndexedIndirect2KHR), Indexed::Yes);
}

TEST_F(DrawByAddress, DrawIndirectCount) { expect_some(KIT_PROC(device(), vkCmdDrawIndirectCount2KHR), Indexed::No); }

TEST_F(DrawByAddress, DrawIndexedIndirectCount) {
  expect_some(KIT_PROC(device(), vkCmdDrawIndexedIndirectCount2KHR), Indexed::Yes);
}

TEST_F(DrawByAddress, DrawIndirectByteCount) {
  draws_[0].indexed = {16, kInstances, 0, 0, kFirstInstance};
  const VkBindTransformFeedbackBuffer2InfoEXT counter = {
      VK_STRUCTURE_TYPE_BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT, nullptr, {counts_.address + 8, 4}};
  expect_first(1, Indexed::No, [&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdDrawIndirectByteCount2EXT)(commands, kInstances, kFirstInstance, &counter, 200, 48);
  });
}

TEST_F(DrawByAddress, BindIndicesAndVertices) {
  const kit::Buffer indices = buffer(indices_);
  const kit::Buffer vertices = vertex_buffer(pass_, vertices_);
  const VkBindIndexBuffer3InfoKHR index_range = {VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR,
                                                 nullptr,
                                                 {indices.address, indices.size},
                                                 0,
                                                 VK_INDEX_TYPE_UINT16};
  const VkBindVertexBuffer3InfoKHR vertex_range = {
      VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR, nullptr, VK_FALSE, {vertices.address, vertices.size}};
  expect_first(kDraws, Indexed::Yes, [&](kit::Commands& commands) {
    commands.bind_indices(counts_);
    commands.bind_vertices(counts_);
    KIT_PROC(device(), vkCmdBindIndexBuffer3KHR)(commands, &index_range);
    KIT_PROC(device(), vkCmdBindVertexBuffers3KHR)(commands, 0, 1, &vertex_range);
    vkCmdDrawIndexedIndirect(commands, indirect_, offset_of(Indexed::Yes), kDraws, sizeof(Draw));
  });
}

TEST_F(DrawCommands, ExecuteGeneratedCommands) {
  REQUIRE_FEATURE(generated_commands.deviceGeneratedCommands);
  for (const Indexed indexed : {Indexed::No, Indexed::Yes}) {
    const kit::Token id{.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, .push_bytes = sizeof(Draw::id)};
    const kit::Token draw{indexed == Indexed::Yes ? VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT
                                                  : VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT,
                          offset_of(indexed)};
    expect_first(19, indexed,
                 kit::make_generated_commands(device(), {.pipeline = pipeline_,
                                                         .tokens = {id, draw},
                                                         .sequences = indirect_,
                                                         .stride = sizeof(Draw),
                                                         .count = buffer<uint32_t>({19})}));
  }
}

TEST_F(DrawCommands, ConditionalRenderingFollowsItsPredicate) {
  REQUIRE_FEATURE(conditional_rendering.conditionalRendering);
  REQUIRE_FEATURE(core.multiDrawIndirect);
  for (const bool nonzero : {false, true}) {
    for (const bool inverted : {false, true}) {
      const VkConditionalRenderingBeginInfoEXT info{
          .sType = VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
          .buffer = counts_,
          .offset = nonzero ? 4U : 0U,
          .flags = inverted ? VkFlags{VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT} : 0};
      expect_first(nonzero != inverted ? 5 : 0, Indexed::No, [&](kit::Commands& commands) {
        KIT_PROC(device(), vkCmdBeginConditionalRenderingEXT)(commands, &info);
        vkCmdDrawIndirect(commands, indirect_, offset_of(Indexed::No), 5, sizeof(Draw));
        KIT_PROC(device(), vkCmdEndConditionalRenderingEXT)(commands);
      });
    }
  }
}

}  // namespace
}  // namespace scoria::test
