// Work that runs side by side gives the results of the order in which it was recorded.
#include <numeric>

#include "tests/support/painting.h"

namespace scoria::test {
namespace {

using Order = PaintTest;

TEST_F(Order, DispatchesAndCopiesThatShareABufferKeepItWithoutBarriers) {
  constexpr uint32_t kWords = 1 << 17;
  const kit::Shader step = comp(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) readonly buffer From { uint from[]; };
    layout(binding = 1) writeonly buffer To { uint to[]; };
    void main() { to[gl_GlobalInvocationID.x] = from[from.length() - 1 - gl_GlobalInvocationID.x] * 3 + 1; })");
  std::vector<std::vector<uint32_t>> model(5, std::vector<uint32_t>(kWords));
  std::vector<kit::Buffer> buffers;
  for (std::vector<uint32_t>& words : model) {
    std::iota(words.begin(), words.end(), buffers.size() << 20);
    buffers.push_back(buffer(words));
  }
  run([&](kit::Commands& commands) {
    for (uint32_t i = 0; i < 90; ++i) {
      const uint32_t from = i * i / 3 % 5;
      const uint32_t to = (from + 1 + i % 4) % 5;
      if (i % 3 == 0) {
        const VkBufferCopy region{0, 0, (i % 2 == 0 ? kWords : 16) * sizeof(uint32_t)};
        vkCmdCopyBuffer(commands, buffers[from], buffers[to], 1, &region);
        std::copy_n(model[from].begin(), region.size / sizeof(uint32_t), model[to].begin());
        continue;
      }
      commands.bind(kit::make_compute(device(), step, {kit::storage(buffers[from]), kit::storage(buffers[to])}));
      vkCmdDispatch(commands, kWords / 64, 1, 1);
      for (uint32_t k = 0; k < kWords; ++k) model[to][k] = model[from][kWords - 1 - k] * 3 + 1;
    }
  });
  for (size_t i = 0; i < model.size(); ++i) EXPECT_TRUE(buffers[i].to_vector<uint32_t>() == model[i]) << i;
}

TEST_F(Order, APassSeesTheOneThatItSamplesWithoutABarrier) {
  std::array passes = {float_pass(300, 200), float_pass(300, 200), float_pass(300, 200)};
  const kit::Shader mirror = frag(R"(
    layout(binding = 0) uniform sampler2D earlier;
    layout(location = 0) out vec4 color;
    void main() { color = texelFetch(earlier, ivec2(299, 199) - ivec2(gl_FragCoord.xy), 0) + 1; })");
  render(passes[0], [](kit::Commands&) {});
  run([&](kit::Commands& commands) {
    for (uint32_t i = 1; i <= 12; ++i) {
      const kit::Pass& pass = passes[i % 3];
      commands.begin(pass);
      commands.bind(
          graphics(pass, {{fullscreen_vert(), mirror}, {kit::sampled(passes[(i - 1) % 3].color(), sampler())}}));
      vkCmdDraw(commands, 3, 1, 0, 0);
      vkCmdEndRendering(commands);
    }
  });
  EXPECT_TRUE(all_are(read<Float4>(passes[0].color()), {12, 12, 12, 12}));
}

TEST_F(Order, ADrawReadsTheParametersThatADispatchHasJustWritten) {
  const kit::Pass pass = float_pass(200, 200);
  const kit::Buffer parameters = zeroed_buffer(sizeof(VkDrawIndirectCommand));
  const kit::Shader count = comp(R"(
    layout(binding = 0) buffer Draw { uint vertices, instances; };
    void main() {
      if (gl_WorkGroupID.x == 4999) vertices = 3;
      if (gl_WorkGroupID.x % 1000 == 999) atomicAdd(instances, 1);
    })");
  const kit::Shader one = frag("layout(location = 0) out vec4 color; void main() { color = vec4(1); }");
  run([&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device(), count, {kit::storage(parameters)}));
    vkCmdDispatch(commands, 5000, 1, 1);
    commands.begin(pass);
    commands.bind(graphics(pass, {.shaders = {fullscreen_vert(), one}, .blends = {kit::kAdditive}}));
    vkCmdDrawIndirect(commands, parameters, 0, 1, 0);
    vkCmdEndRendering(commands);
    vkCmdFillBuffer(commands, parameters, 0, VK_WHOLE_SIZE, 0);
  });
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), {5, 5, 5, 5}));
}

TEST_F(Order, ABarrierByRegionStillServesAShaderThatSamplesOtherPixels) {
  const kit::Pass pass = float_pass(256, 130);
  const kit::Shader fill = frag("layout(location = 0) out vec4 color; void main() { color = gl_FragCoord.xyxy; }");
  const kit::Shader copy = frag(R"(
    layout(binding = 0) uniform sampler2D self;
    layout(location = 0) out vec4 color;
    void main() { color = texelFetch(self, ivec2(gl_FragCoord.xy) + ivec2(128, 0), 0); })");
  render(pass, {{fullscreen_vert(), fill}}, [&](kit::Commands& commands) {
    vkCmdDraw(commands, 3, 1, 0, 0);
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                  VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                         VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, nullptr, 0, nullptr);
    commands.bind(graphics(pass, {{fullscreen_vert(), copy}, {kit::sampled(pass.color(), sampler())}}));
    const VkRect2D left{{0, 0}, {128, 130}};
    vkCmdSetScissor(commands, 0, 1, &left);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [](uint32_t x, uint32_t y) {
    const Float2 centre{static_cast<float>(x % 128 + 128) + 0.5F, static_cast<float>(y) + 0.5F};
    return Float4{centre[0], centre[1], centre[0], centre[1]};
  }));
}

// Workers replay these in stretches, each from the state that the ones before have left.
TEST_F(Order, ManySmallDrawsEachGetTheStateThatWasSetLast) {
  constexpr uint32_t kSize = 100;
  const kit::Pass pass = float_pass(kSize, kSize);
  const kit::Shader shader = frag(R"(
    layout(constant_id = 0) const uint kOwn = 0;
    layout(push_constant) uniform Push { float often, seldom; };
    layout(binding = 0) uniform Bound { float bound; };
    layout(location = 0) out vec4 color;
    void main() { color = vec4(often, seldom, kOwn, bound); })");
  const kit::Shader through = geom(R"(
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    void main() { for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } })");
  std::vector<kit::Pipeline> pipelines;
  for (uint32_t i = 0; i < 4; ++i) {
    kit::GraphicsDesc desc{.shaders = {fullscreen_vert(), shader},
                           .bindings = {kit::uniform(buffer(std::vector<float>(4, static_cast<float>(2 * i))))},
                           .blends = {kOrderedBlend}};
    desc.shaders[1].constants = {i};
    if (i == 3) desc.shaders.push_back(through);
    pipelines.push_back(graphics(pass, desc));
  }
  std::vector<Float4> model(size_t{kSize} * kSize);
  render(pass, [&](kit::Commands& commands) {
    Float4 color{};
    VkRect2D area{};
    for (uint32_t i = 0; i < 3000; ++i) {
      if (i % 37 == 0) {
        const uint32_t chosen = i % 23 == 22 ? 3 : i / 37 % 3;
        commands.bind(pipelines[chosen]);
        color[2] = static_cast<float>(chosen);
        color[3] = 2 * color[2];
      }
      if (i % 300 == 0) commands.push(color[1] = static_cast<float>(i % 7), 4);
      if (i % 411 == 0) commands.push(Float2{color[0] = 1, color[1] = 9});
      if (i % 2 == 0) commands.push(color[0] = static_cast<float>(i % 11));
      if (i % 5 == 0) {
        area = {{static_cast<int32_t>(i * 7 % 80), static_cast<int32_t>(i * 13 % 79)}, {1 + i % 19, 20}};
        vkCmdSetScissor(commands, 0, 1, &area);
      }
      vkCmdDraw(commands, 3, 1, 0, 0);
      for (uint32_t k = 0; k < area.extent.width * area.extent.height; ++k) {
        apply_ordered_blend(model[(area.offset.y + k % 20) * kSize + area.offset.x + k / 20], color);
      }
    }
  });
  EXPECT_TRUE(matches(read<Float4>(pass.color()), [&](uint32_t x, uint32_t y) { return model[y * kSize + x]; }));
}

}  // namespace
}  // namespace scoria::test
