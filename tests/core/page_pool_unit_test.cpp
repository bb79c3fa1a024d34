#include <gtest/gtest.h>

#include <random>
#include <utility>
#include <vector>

#include "core/base/page_pool.h"

namespace scoria {
namespace {

TEST(PagePool, RunsAreZeroedAndKeepTheirBytesWhateverIsFreedAroundThem) {
  for (const bool shared : {false, true}) {
    PagePool pool(shared);
    std::mt19937 random(1);
    std::vector<std::span<std::byte>> runs(60);
    for (int round = 0; round < 600; ++round) {
      const size_t index = random() % runs.size();
      const auto mark = static_cast<std::byte>(index + 1);
      std::span<std::byte>& run = runs[index];
      for (size_t i = 0; i < run.size(); i += page_bytes()) ASSERT_EQ(run[i], mark);
      if (!run.empty()) pool.give_back(run);
      const size_t bytes = (1 + random() % 560) * page_bytes();
      run = {pool.take(bytes), bytes};
      for (size_t i = 0; i < run.size(); i += page_bytes()) ASSERT_EQ(std::exchange(run[i], mark), std::byte{});
    }
    for (const std::span<std::byte> run : runs) {
      if (!run.empty()) pool.give_back(run);
    }
  }
}

}  // namespace
}  // namespace scoria
