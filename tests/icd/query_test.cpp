// Queries count exactly the work between their beginning and end, and say when they are final.
#include <gmock/gmock.h>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::ElementsAre;

constexpr uint64_t kUntouched = 0xdead;

class Queries : public ApiTest {
 protected:
  VkQueryPool make_pool(VkQueryType type, VkQueryPipelineStatisticFlags statistics = 0) {
    VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                            {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 2, statistics});
    vkResetQueryPool(device(), pool, 0, 2);
    return pool;
  }

  // Two words for each of the two queries.
  std::array<uint64_t, 4> results(VkQueryPool pool, VkResult expected,
                                  VkQueryResultFlags flags = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) {
    std::array<uint64_t, 4> words = {kUntouched, kUntouched, kUntouched, kUntouched};
    EXPECT_EQ(
        vkGetQueryPoolResults(device(), pool, 0, 2, sizeof words, words.data(), 16, flags | VK_QUERY_RESULT_64_BIT),
        expected);
    return words;
  }

  // Draws `instances[i]` full-screen triangles in query i, and one more outside each.
  void count_draws(const kit::Pass& pass, VkQueryPool pool, const std::vector<uint32_t>& instances,
                   VkQueryControlFlags flags = VK_QUERY_CONTROL_PRECISE_BIT) {
    render(pass, {.shaders = {fullscreen_vert(), pushed_color_frag()}}, [&](kit::Commands& commands) {
      commands.push(Float4{});
      for (uint32_t query = 0; query < size(instances); ++query) {
        vkCmdBeginQuery(commands, pool, query, flags);
        vkCmdDraw(commands, 3, instances[query], 0, 0);
        vkCmdEndQuery(commands, pool, query);
        vkCmdDraw(commands, 3, 1, 0, 0);
      }
    });
  }
};

TEST_F(Queries, OcclusionCountsTheSamplesOfItsOwnDraws) {
  VkQueryPool pool = make_pool(VK_QUERY_TYPE_OCCLUSION);
  count_draws(make_pass({.width = 10, .height = 7}), pool, {1, 3});
  EXPECT_THAT(results(pool, VK_SUCCESS), ElementsAre(70, 1, 210, 1));
}

TEST_F(Queries, AnUnavailableResultIsNotWritten) {
  VkQueryPool pool = make_pool(VK_QUERY_TYPE_OCCLUSION);
  count_draws(make_pass({}), pool, {2});
  EXPECT_THAT(results(pool, VK_NOT_READY), ElementsAre(2, 1, kUntouched, 0));
  run([&](kit::Commands& commands) { vkCmdResetQueryPool(commands, pool, 0, 1); });
  EXPECT_THAT(results(pool, VK_NOT_READY), ElementsAre(kUntouched, 0, kUntouched, 0));
}

TEST_F(Queries, MultiviewTakesOneQueryForEachView) {
  VkQueryPool pool = make_pool(VK_QUERY_TYPE_OCCLUSION);
  const kit::Image layers = image({.width = 4, .height = 4, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  count_draws({.colors = {{layers}}, .view_mask = 0b101}, pool, {1});
  const auto words = results(pool, VK_SUCCESS);
  EXPECT_EQ(words[0] + words[2], 32U);
}

TEST_F(Queries, StatisticsComeInTheOrderOfTheirBits) {
  VkQueryPool pool =
      make_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                                                       VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT);
  count_draws(make_pass({}), pool, {2, 5}, 0);
  EXPECT_THAT(results(pool, VK_SUCCESS, VK_QUERY_RESULT_WAIT_BIT), ElementsAre(6, 2, 15, 5));
}

TEST_F(Queries, OverlappingOnesEachCountTheirOwnDraws) {
  GIVES_BAD_INPUT("two active queries of one type");
  VkQueryPool pool =
      make_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                                                       VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT);
  VkQueryPool samples = make_pool(VK_QUERY_TYPE_OCCLUSION);
  render(make_pass({}), {.shaders = {fullscreen_vert(), pushed_color_frag()}}, [&](kit::Commands& commands) {
    commands.push(Float4{});
    uint32_t instances = 1;
    for (const auto& [begins, query] :
         {std::pair(true, 0), std::pair(true, 1), std::pair(false, 0), std::pair(false, 1)}) {
      for (VkQueryPool each : {pool, samples})
        begins ? vkCmdBeginQuery(commands, each, query, 0) : vkCmdEndQuery(commands, each, query);
      vkCmdDraw(commands, 3, instances, 0, 0);
      instances *= 2;
    }
  });
  EXPECT_THAT(results(pool, VK_SUCCESS, 0), ElementsAre(9, 3, 18, 6));
  EXPECT_THAT(results(samples, VK_SUCCESS), ElementsAre(3, 1, 6, 1));
}

TEST_F(Queries, CopiedTimestampsRise) {
  VkQueryPool pool = make_pool(VK_QUERY_TYPE_TIMESTAMP);
  const kit::Buffer times = zeroed_buffer(16);
  const kit::Buffer filled = zeroed_buffer(1 << 20);
  run([&](kit::Commands& commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdFillBuffer(commands, filled, 0, VK_WHOLE_SIZE, 1);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, times, 0, 8, VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
  });
  EXPECT_GT(times.as<uint64_t>()[0], 0U);
  EXPECT_GT(times.as<uint64_t>()[1], times.as<uint64_t>()[0]);
}

}  // namespace
}  // namespace scoria::test
