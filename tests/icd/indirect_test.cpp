// Commands that take their parameters from memory: generated tokens, predicates, and what happens to garbage.
#include <gmock/gmock.h>

#include "tests/icd/generated_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Each vertex is a point that adds a number to the one pixel of the pass.
class Indirect : public GeneratedCommandsTest {
 protected:
  void SetUp() override { pass_ = make_pass({.color = VK_FORMAT_R32_SFLOAT}); }

  // `number` is a GLSL expression, which may use the float `value` from the vertex buffer and the uint `pushed`.
  kit::Pipeline adding(const std::string& number, std::vector<kit::VertexStream> streams = {}) {
    const std::string input = streams.empty() ? "" : "layout(location = 0) in float value;";
    VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                           VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
    std::vector<VkDynamicState> dynamic;
    if (!streams.empty()) dynamic.push_back(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    return graphics(pass_, {.shaders = {vert(input + R"(
          layout(push_constant) uniform Push { uint pushed; };
          layout(location = 0) out float number;
          void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; number = )" +
                                             number + "; }"),
                                        frag("layout(location = 0) in float number; layout(location = 0) out float "
                                             "sum; void main() { sum = number; }")},
                            .streams = std::move(streams),
                            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                            .blends = {kit::kAdditive},
                            .dynamic = dynamic,
                            .adjust = [&](VkGraphicsPipelineCreateInfo& info) {
                              flags.pNext = std::exchange(info.pNext, &flags);
                            }});
  }

  float sum(const kit::Pipeline& pipeline, const kit::Recorder& draws) {
    log_ = log_of([&] {
      render(pass_, [&](kit::Commands& commands) {
        commands.bind(pipeline);
        commands.push(0U);
        draws(commands);
      });
    });
    return read<float>(pass_.color())(0, 0);
  }

  VkIndirectExecutionSetEXT execution_set(const kit::Pipeline& first, const kit::Pipeline& third) {
    const VkIndirectExecutionSetPipelineInfoEXT pipelines{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT,
                                                          nullptr, first, 3};
    VkIndirectExecutionSetEXT set =
        make(KIT_PROC(device(), vkCreateIndirectExecutionSetEXT), KIT_PROC(device(), vkDestroyIndirectExecutionSetEXT),
             {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT,
              nullptr,
              VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
              {&pipelines}});
    const VkWriteIndirectExecutionSetPipelineEXT write{VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT,
                                                       nullptr, 2, third};
    KIT_PROC(device(), vkUpdateIndirectExecutionSetPipelineEXT)(device(), set, 1, &write);
    return set;
  }

  // Draws one point with each of these entries of a set that holds "1", nothing, and "100 * sequence index".
  float sum_of_entries(const std::vector<uint32_t>& entries) {
    struct Sequence {
      uint32_t entry;
      VkDrawIndirectCommand draw{1, 1, 0, 0};
    };
    std::vector<Sequence> sequences;
    sequences.reserve(entries.size());
    for (const uint32_t entry : entries) sequences.push_back({entry});
    const kit::Pipeline first = adding("1");
    const kit::Pipeline third = adding("100 * pushed");
    const VkIndirectCommandsExecutionSetTokenEXT choice{VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
                                                        kVertexStages};
    const VkIndirectCommandsPushConstantTokenEXT index{{VK_SHADER_STAGE_ALL, 0, 4}};
    return sum(first, [&](kit::Commands& commands) {
      execute(commands, first, sequences,
              {.tokens = {token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT, 0, {.pExecutionSet = &choice}),
                          token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT, 4, {.pPushConstant = &index}),
                          token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT, 4)},
               .set = execution_set(first, third)});
    });
  }

  struct BindingSequence {
    VkBindVertexBufferIndirectCommandEXT vertices;
    VkBindIndexBufferIndirectCommandEXT indices;
    uint32_t pushed;
    VkDrawIndexedIndirectCommand draw;
  };

  // Adds `value * pushed + 1` for each index.
  float sum_of_bindings(const std::vector<BindingSequence>& sequences) {
    const kit::Pipeline pipeline = adding("value * pushed + 1", {{4, {{VK_FORMAT_R32_SFLOAT}}}});
    const VkIndirectCommandsVertexBufferTokenEXT vertices{0};
    const VkIndirectCommandsIndexBufferTokenEXT indices{VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT};
    const VkIndirectCommandsPushConstantTokenEXT pushed{{VK_SHADER_STAGE_ALL, 0, 4}};
    return sum(pipeline, [&](kit::Commands& commands) {
      execute(commands, pipeline, sequences,
              {.tokens = {token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT, offsetof(BindingSequence, vertices),
                                {.pVertexBuffer = &vertices}),
                          token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT, offsetof(BindingSequence, indices),
                                {.pIndexBuffer = &indices}),
                          token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, offsetof(BindingSequence, pushed),
                                {.pPushConstant = &pushed}),
                          token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, offsetof(BindingSequence, draw))}});
    });
  }

  kit::Pass pass_;
  std::vector<std::string> log_;
};

TEST_F(Indirect, EachDrawOfAnArrayHasItsIndex) {
  const kit::Buffer draws = buffer<VkDrawIndirectCommand>({{1, 1, 0, 0}, {10, 1, 0, 0}, {100, 1, 0, 0}});
  EXPECT_EQ(
      sum(adding("gl_DrawID + 1"), [&](kit::Commands& commands) { vkCmdDrawIndirect(commands, draws, 0, 3, 16); }),
      321);
  EXPECT_THAT(log_, ElementsAre());
}

TEST_F(Indirect, ACountPastTheBufferIsCutShortWithOneWarning) {
  GIVES_BAD_INPUT("more draws than their buffer holds");
  const kit::Buffer draws = buffer<VkDrawIndirectCommand>({{1, 1, 0, 0}, {2, 1, 0, 0}});
  const kit::Buffer count = buffer<uint32_t>({UINT32_MAX});
  const auto twice = [&](kit::Commands& commands) {
    for (int i = 0; i < 2; ++i) vkCmdDrawIndirectCount(commands, draws, 0, count, 0, UINT32_MAX, 16);
  };
  EXPECT_EQ(sum(adding("1"), twice), 6);
  EXPECT_THAT(log_, ElementsAre(HasSubstr("past the end of their buffer")));
}

TEST_F(Indirect, AnIndexCountPastTheBufferIsCutShort) {
  const kit::Buffer indices = buffer<uint32_t>({1, 2, 4, 8});
  const kit::Buffer draws =
      buffer<VkDrawIndexedIndirectCommand>({{UINT32_MAX, 1, 1, 0, 0}, {UINT32_MAX, 1, UINT32_MAX, 0, 0}});
  const auto garbage = [&](kit::Commands& commands) {
    commands.bind_indices(indices);
    vkCmdDrawIndexedIndirect(commands, draws, 0, 2, sizeof(VkDrawIndexedIndirectCommand));
  };
  EXPECT_EQ(sum(adding("gl_VertexIndex + 100"), garbage), 314);
  EXPECT_THAT(log_, ElementsAre(HasSubstr("index buffer")));
}

TEST_F(Indirect, AWorkgroupCountPastTheLimitIsCutShort) {
  const kit::Buffer runs = zeroed_buffer(4);
  const kit::Buffer groups = buffer<uint32_t>({UINT32_MAX, UINT32_MAX, UINT32_MAX});
  const kit::Pipeline counter =
      kit::make_compute(device(), comp("layout(binding = 0) buffer Runs { uint n; }; void main() { atomicAdd(n, 1); }"),
                        {kit::storage(runs)});
  const auto lines = log_of([&] {
    run([&](kit::Commands& commands) {
      commands.bind(counter);
      vkCmdDispatchIndirect(commands, groups, 0);
    });
  });
  EXPECT_EQ(runs.as<uint32_t>()[0], device().properties().limits.maxComputeWorkGroupCount[0]);
  EXPECT_THAT(lines, ElementsAre(HasSubstr("workgroup count")));
}

TEST_F(Indirect, APredicateGovernsDrawsAndClears) {
  const kit::Buffer predicates = buffer<uint32_t>({0, 256});
  const auto under = [&](VkDeviceSize offset, VkConditionalRenderingFlagsEXT flags) {
    return sum(adding("1"), [&](kit::Commands& commands) {
      const VkConditionalRenderingBeginInfoEXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                    predicates, offset, flags};
      const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{100}}}};
      const VkClearRect rect{{{0, 0}, {1, 1}}, 0, 1};
      KIT_PROC(device(), vkCmdBeginConditionalRenderingEXT)(commands, &info);
      vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
      vkCmdDraw(commands, 10, 1, 0, 0);
      KIT_PROC(device(), vkCmdEndConditionalRenderingEXT)(commands);
      vkCmdDraw(commands, 1, 1, 0, 0);
    });
  };
  EXPECT_EQ(under(0, 0), 1);
  EXPECT_EQ(under(4, 0), 111);
  EXPECT_EQ(under(0, VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT), 111);
  EXPECT_EQ(under(4, VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT), 1);
}

TEST_F(Indirect, GeneratedSequencesChooseTheirPipelineAndKnowTheirIndex) {
  EXPECT_EQ(sum_of_entries({0, 2, 0, 2}), 402);
  EXPECT_THAT(log_, ElementsAre());
}

TEST_F(Indirect, ASequenceThatNamesNoPipelineIsSkipped) {
  EXPECT_EQ(sum_of_entries({1, 0, UINT32_MAX, 2}), 301);
  EXPECT_THAT(log_, ElementsAre(HasSubstr("execution set")));
}

TEST_F(Indirect, GeneratedSequencesBindBuffersAndPushConstants) {
  const kit::Buffer values = buffer<float>({1, 2, 3, 4});
  const kit::Buffer indices = buffer<uint16_t>({1, 0, 3, 0});
  EXPECT_EQ(
      sum_of_bindings({{{values.address, 16, 4}, {indices.address, 8, VK_INDEX_TYPE_UINT32}, 10, {2, 1, 0, 0, 0}},
                       {{values.address, 16, 8}, {indices.address, 8, VK_INDEX_TYPE_UINT16}, 100, {2, 1, 0, 0, 0}}}),
      62 + 402);
  EXPECT_THAT(log_, ElementsAre());
}

TEST_F(Indirect, AGeneratedAddressOutsideDeviceMemoryIsNeverRead) {
  const kit::Buffer indices = buffer<uint32_t>({0, 1});
  const std::array<float, 2> host_memory = {5, 7};
  const VkBindIndexBufferIndirectCommandEXT good_indices{indices.address, 8, VK_INDEX_TYPE_UINT32};
  EXPECT_EQ(sum_of_bindings(
                {{{reinterpret_cast<VkDeviceAddress>(host_memory.data()), 8, 4}, good_indices, 1, {2, 1, 0, 0, 0}},
                 {{UINT64_MAX - 3, UINT32_MAX, 4}, good_indices, 1, {2, 1, 0, 0, 0}}}),
            4);
  EXPECT_THAT(log_, ElementsAre(HasSubstr("outside device memory")));
}

TEST_F(Indirect, AByteCountDrawsTheWholeVerticesAfterItsOffset) {
  const kit::Buffer counter = buffer<uint32_t>({0, 100});
  const auto draw_from = [&](uint32_t offset) {
    return sum(adding("1"), [&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdDrawIndirectByteCountEXT)(commands, 2, 0, counter, 4, offset, 12);
    });
  };
  EXPECT_EQ(draw_from(20), 12);
  EXPECT_EQ(draw_from(104), 0);
}

}  // namespace
}  // namespace scoria::test
