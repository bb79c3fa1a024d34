// One seeded random scene gives the same bytes through every form of draw command.
#include <set>

#include "tests/icd/generated_fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kDraws = 40;
constexpr uint32_t kVertices = 300;
constexpr uint32_t kInstances = 2;
constexpr uint32_t kFirstInstance = 3;

class DrawForms : public GeneratedCommandsTest, public ::testing::WithParamInterface<uint64_t> {
 protected:
  void SetUp() override {
    kit::Random random(GetParam());
    std::vector<Float2> positions(kVertices);
    for (Float2& position : positions) position = {random.between(-1.1F, 1.1F), random.between(-1.1F, 1.1F)};
    std::vector<uint32_t> indices(kVertices);
    for (uint32_t& index : indices) index = random.below(kVertices / 2);
    for (uint32_t i = 0; i < kDraws; ++i) {
      plain_.push_back({random.below(12), kInstances, random.below(kVertices - 12), kFirstInstance});
      indexed_.push_back({random.below(12), kInstances, random.below(kVertices - 12),
                          static_cast<int32_t>(random.below(kVertices / 2)), kFirstInstance});
    }
    positions_ = buffer(positions);
    indices_ = buffer(indices);
    count_ = buffer<uint32_t>({0, kDraws});
    pass_ = make_pass({.width = 96, .height = 80});
    // Blending makes the picture depend on the order of the draws.
    pipeline_ = graphics(pass_, {.shaders = {vert(R"(
      layout(location = 0) in vec2 position;
      layout(location = 0) out vec4 tint;
      void main() {
        gl_Position = vec4(position + 0.02 * gl_InstanceIndex, 0, 1);
        tint = vec4(fract(vec3(0.13, 0.29, 0.41) * (gl_VertexIndex + gl_BaseInstance)), 0.5);
      })"),
                                             frag(R"(
      layout(location = 0) in vec4 tint;
      layout(location = 0) out vec4 color;
      void main() { color = tint; })")},
                                 .streams = {{8, {{VK_FORMAT_R32G32_SFLOAT}}}},
                                 .blends = {kit::kAlphaBlend}});
  }

  kit::Pixels<Rgba8> picture(const kit::Recorder& draws) {
    render(pass_, [&](kit::Commands& commands) {
      commands.bind(pipeline_);
      commands.bind_vertices(positions_);
      commands.bind_indices(indices_);
      draws(commands);
    });
    return read(pass_.color());
  }

  // Compares each indirect and generated form with `direct`.
  template <class Command>
  void check_indirect_forms(const kit::Pixels<Rgba8>& direct, const std::vector<Command>& draws,
                            PFN_vkCmdDrawIndirect indirect, const std::string& counted,
                            VkIndirectCommandsTokenTypeEXT one, VkIndirectCommandsTokenTypeEXT many) {
    EXPECT_GT(std::set(direct.texels.begin(), direct.texels.end()).size(), 1000U);
    // The draws past the count would change the picture.
    std::vector<Command> twice = draws;
    twice.insert(twice.end(), draws.begin(), draws.begin() + kDraws / 2);
    const kit::Buffer stored = buffer(twice);
    EXPECT_TRUE(direct ==
                picture([&](kit::Commands& commands) { indirect(commands, stored, 0, kDraws, sizeof(Command)); }));
    for (const char* suffix : {"", "KHR", "AMD"}) {
      const auto with_count = reinterpret_cast<PFN_vkCmdDrawIndirectCount>(device().proc((counted + suffix).c_str()));
      EXPECT_TRUE(direct == picture([&](kit::Commands& commands) {
                    with_count(commands, stored, 0, count_, 4, size(twice), sizeof(Command));
                  }))
          << suffix;
    }
    EXPECT_TRUE(direct == picture([&](kit::Commands& commands) {
                  execute(commands, pipeline_, twice, {.tokens = {token(one, 0)}, .count_address = count_.address + 4});
                }));
    const std::vector<VkDrawIndirectCountIndirectCommandEXT> halves = {
        {stored.address, sizeof(Command), kDraws},
        {stored.address + kDraws / 2 * sizeof(Command), sizeof(Command), kDraws / 2}};
    EXPECT_TRUE(direct == picture([&](kit::Commands& commands) {
                  execute(commands, pipeline_, halves, {.tokens = {token(many, 0)}, .max_draws = kDraws / 2});
                }));
  }

  std::vector<VkDrawIndirectCommand> plain_;
  std::vector<VkDrawIndexedIndirectCommand> indexed_;
  kit::Buffer positions_;
  kit::Buffer indices_;
  kit::Buffer count_;
  kit::Pass pass_;
  kit::Pipeline pipeline_;
};

TEST_P(DrawForms, AgreeWithoutIndices) {
  const auto direct = picture([&](kit::Commands& commands) {
    for (const auto& draw : plain_) vkCmdDraw(commands, draw.vertexCount, kInstances, draw.firstVertex, kFirstInstance);
  });
  std::vector<VkMultiDrawInfoEXT> multi;
  multi.reserve(kDraws);
  for (const auto& draw : plain_) multi.push_back({draw.firstVertex, draw.vertexCount});
  EXPECT_TRUE(direct == picture([&](kit::Commands& commands) {
                KIT_PROC(device(), vkCmdDrawMultiEXT)(commands, kDraws, multi.data(), kInstances, kFirstInstance,
                                                      sizeof multi[0]);
              }));
  check_indirect_forms(direct, plain_, vkCmdDrawIndirect, "vkCmdDrawIndirectCount",
                       VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT, VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT);
}

TEST_P(DrawForms, AgreeWithIndices) {
  const auto direct = picture([&](kit::Commands& commands) {
    for (const auto& draw : indexed_)
      vkCmdDrawIndexed(commands, draw.indexCount, kInstances, draw.firstIndex, draw.vertexOffset, kFirstInstance);
  });
  std::vector<VkMultiDrawIndexedInfoEXT> multi;
  multi.reserve(kDraws);
  for (const auto& draw : indexed_) multi.push_back({draw.firstIndex, draw.indexCount, draw.vertexOffset});
  EXPECT_TRUE(direct == picture([&](kit::Commands& commands) {
                KIT_PROC(device(), vkCmdDrawMultiIndexedEXT)(commands, kDraws, multi.data(), kInstances, kFirstInstance,
                                                             sizeof multi[0], nullptr);
              }));
  check_indirect_forms(direct, indexed_, vkCmdDrawIndexedIndirect, "vkCmdDrawIndexedIndirectCount",
                       VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT,
                       VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT);
}

INSTANTIATE_TEST_SUITE_P(Seeds, DrawForms, ::testing::Values(1, 2, 3));

}  // namespace
}  // namespace scoria::test
