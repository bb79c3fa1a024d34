// What the driver reads of its surroundings on Linux.
#include <gtest/gtest.h>

#include <fstream>
#include <map>

#include "core/os/linux/cgroups.h"
#include "core/os/process.h"
#include "tests/support/system.h"

namespace scoria {
namespace {

std::string cache_folder(const std::map<std::string, const char*>& variables) {
  return default_cache_folder(
      [&](const char* name) { return variables.contains(name) ? variables.at(name) : nullptr; });
}

TEST(CacheFolder, FollowsXdg) {
  EXPECT_EQ(cache_folder({{"XDG_CACHE_HOME", "/c"}, {"HOME", "/h"}}), "/c/scoria/code");
  EXPECT_EQ(cache_folder({{"XDG_CACHE_HOME", "c"}, {"HOME", "/usr"}}), "/usr/.cache/scoria/code");
  EXPECT_EQ(cache_folder({{"HOME", "/no/such/home"}}), "");
  EXPECT_EQ(cache_folder({}), "");
}

class Cgroup : public testing::Test {
 protected:
  void write(const std::string& name, const char* text) {
    const std::filesystem::path path = root_ + "/" + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }

  GroupLimits limits() { return read_cgroup_limits(root_ + "/membership", root_); }

 private:
  test::ScratchFolder folder_;
  std::string root_ = folder_.path();
};

TEST_F(Cgroup, TheTightestAncestorCountsAndQuotasRoundUp) {
  write("membership", "0::/a/b\n");
  write("a/b/cpu.max", "max 100000\n");
  write("a/cpu.max", "250000 100000\n");
  write("cpu.max", "800000 100000\n");
  write("a/b/memory.max", "max\n");
  EXPECT_EQ(limits().cpus, 3u);
  EXPECT_EQ(limits().memory_bytes, std::nullopt);
}

TEST_F(Cgroup, VersionOneHasAHierarchyForEachController) {
  write("membership", "4:cpu,cpuacct:/job\n3:memory:/\n");
  write("cpu,cpuacct/job/cpu.cfs_quota_us", "50000\n");
  write("cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
  write("memory/memory.limit_in_bytes", "4096\n");
  EXPECT_EQ(limits().cpus, 1u);
  EXPECT_EQ(limits().memory_bytes, 4096u);
}

}  // namespace
}  // namespace scoria
