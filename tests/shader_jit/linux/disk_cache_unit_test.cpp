// The disk cache among other users and processes.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/shader_jit/disk_cache_test.h"

namespace scoria::jit {
namespace {

TEST_F(DiskCacheTest, KeepsPrivateFilesAndIgnoresThoseThatOthersCanWrite) {
  const DiskCache cache(folder_);
  cache.add({1, 2}, some_code(100));
  EXPECT_EQ(fs::status(files().at(0)).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_FALSE(cache.find({1, 2}).empty());
  fs::permissions(files().at(0), fs::perms::others_write, fs::perm_options::add);
  EXPECT_TRUE(cache.find({1, 2}).empty());
}

// The child's exit status is 0 if `body` returns true.
pid_t in_a_child(const std::function<bool()>& body) {
  const pid_t child = fork();
  if (child == 0) _exit(body() ? 0 : 1);
  return child;
}

int status_of(pid_t child) {
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}

TEST_F(DiskCacheTest, ParallelProcessesFindWholeEntriesOrNone) {
  const auto churn = [&] {
    const DiskCache cache(folder_);
    for (uint64_t round = 0; round < 400; ++round) {
      const std::vector<std::byte> code = some_code(5000 + round % 4);
      cache.add({round % 4, 0}, code);
      const std::vector<std::byte> found = cache.find({round % 4, 0});
      if (!found.empty() && found != code) return false;
    }
    return true;
  };
  for (const pid_t child : {in_a_child(churn), in_a_child(churn), in_a_child(churn)}) EXPECT_EQ(status_of(child), 0);
  EXPECT_EQ(files().size(), 4u);
  EXPECT_EQ(DiskCache(folder_).find({3, 0}), some_code(5003));
}

TEST_F(DiskCacheTest, KilledWritersLeaveTheOldEntryAndNoPileOfFiles) {
  const DiskCache cache(folder_);
  const std::vector<std::byte> code = some_code(1'000'001);
  cache.add({1, 2}, code);
  for (int round = 0; round < 30; ++round) {
    const pid_t writer = in_a_child([&]() -> bool {
      while (true) cache.add({1, 2}, code);
    });
    usleep(1000 + 170 * round);
    kill(writer, SIGKILL);
    status_of(writer);
    ASSERT_TRUE(cache.find({1, 2}) == code);
    ASSERT_LE(files().size(), 2u);
  }
  cache.add({1, 2}, code);
  EXPECT_EQ(files().size(), 1u);
}

// Writing past the limit would end the process with SIGXFSZ.
TEST_F(DiskCacheTest, ALimitOnFileSizeOnlyMisses) {
  const pid_t child = in_a_child([&] {
    const rlimit limit = {1000, 1000};
    setrlimit(RLIMIT_FSIZE, &limit);
    DiskCache(folder_).add({1, 2}, some_code(2000));
    return true;
  });
  EXPECT_EQ(status_of(child), 0);
  EXPECT_TRUE(files().empty());
}

}  // namespace
}  // namespace scoria::jit
