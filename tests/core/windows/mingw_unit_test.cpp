// What packaging/windows puts in the place of parts of MinGW's runtime.
#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <thread>

namespace scoria {
namespace {

TEST(Mingw, APathTakesAndGivesUtf8) {
  const std::filesystem::path path = "\xc3\xa9\xf0\x9f\x8c\x8b";
  EXPECT_EQ(path.native(), L"\u00e9\U0001f30b");
  EXPECT_EQ(path.string(), "\xc3\xa9\xf0\x9f\x8c\x8b");
}

// The product lies half way between two floats, and the addend is too small for a long double to keep.
TEST(Mingw, AFusedMultiplyAddRoundsOnce) {
  const volatile float factor = 1 + 0x1p-12F;
  EXPECT_EQ(std::fma(+factor, +factor, 0x1p-100F), 1 + 0x1p-11F + 0x1p-23F);
}

TEST(Mingw, ASharedMutexKeepsAWriterAlone) {
  std::shared_mutex mutex;
  int first = 0;
  int second = 0;
  const auto work = [&] {
    for (int round = 0; round < 20'000; ++round) {
      {
        const std::unique_lock writing(mutex);
        ++first;
        std::atomic_signal_fence(std::memory_order_seq_cst);
        ++second;
      }
      const std::shared_lock reading(mutex);
      ASSERT_EQ(first, second);
      ASSERT_FALSE(mutex.try_lock());
    }
  };
  {
    const std::jthread threads[] = {std::jthread(work), std::jthread(work), std::jthread(work)};
  }
  EXPECT_EQ(first, 60'000);
}

}  // namespace
}  // namespace scoria
