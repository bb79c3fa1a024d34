#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "core/base/settings.h"
#include "core/os/host_limits.h"

namespace scoria {
namespace {

Settings parse(const std::map<std::string, const char*>& environment, std::vector<std::string>& complaints) {
  return parse_settings([&](const char* name) { return environment.contains(name) ? environment.at(name) : nullptr; },
                        [&](const std::string& line) { complaints.push_back(line); });
}

TEST(Settings, AnInstructionSetOfAnotherArchitectureCapsNothing) {
  for (const char* name : kIsaNames) {
    std::vector<std::string> complaints;
    const Isa cap = parse({{"SCORIA_ISA", name}}, complaints).isa_cap;
    EXPECT_TRUE(cap == kIsas.back() || std::string(isa_name(cap)) == name) << name;
    EXPECT_TRUE(complaints.empty()) << name;
  }
}

TEST(Settings, GoodValuesAreTaken) {
  std::vector<std::string> complaints;
  const Settings parsed = parse({{"SCORIA_THREADS", "3"},
                                 {"SCORIA_ISA", isa_name(kIsas.front())},
                                 {"SCORIA_LOG", "debug"},
                                 {"SCORIA_CACHE", "off"},
                                 {"HOME", "/h"}},
                                complaints);
  EXPECT_EQ(parsed.threads, 3u);
  EXPECT_EQ(parsed.isa_cap, kIsas.front());
  EXPECT_EQ(parsed.log_level, LogLevel::Debug);
  EXPECT_EQ(parsed.cache_directory, "");
  EXPECT_TRUE(complaints.empty());
}

TEST(Settings, ABadValueGetsOneLineAndTheDefault) {
  for (const std::string bad : {"0", "-1", "2x", "257", "99999999999"}) {
    std::vector<std::string> complaints;
    EXPECT_EQ(parse({{"SCORIA_THREADS", bad.c_str()}}, complaints).threads, 0u);
    EXPECT_EQ(complaints, std::vector{"SCORIA_THREADS=" + bad + " is ignored: it takes a number from 1 to 256"});
  }
}

TEST(Settings, ATimeoutIsAFiniteNumberOfSeconds) {
  std::vector<std::string> complaints;
  EXPECT_EQ(parse({{"SCORIA_TIMEOUT", "2.5"}}, complaints).timeout_seconds, 2.5);
  EXPECT_FALSE(parse({{"SCORIA_TIMEOUT", "off"}}, complaints).watches_shaders());
  EXPECT_TRUE(complaints.empty());
  for (const char* bad : {"-1", "nan", "inf", "5s", "1e7"}) {
    EXPECT_FALSE(parse({{"SCORIA_TIMEOUT", bad}}, complaints).watches_shaders()) << bad;
  }
  EXPECT_EQ(complaints.size(), 5u);
}

TEST(Settings, AConformanceVersionHasUpToFourBytes) {
  using Version = std::array<uint8_t, 4>;
  std::vector<std::string> complaints;
  const auto version = [&](const char* text) {
    return parse({{"SCORIA_CONFORMANCE_VERSION", text}}, complaints).conformance_version;
  };
  EXPECT_EQ(version("1.4.6.255"), (Version{1, 4, 6, 255}));
  EXPECT_EQ(version("1.3"), (Version{1, 3, 0, 0}));
  for (const char* bad : {"1.", ".1", "1.2.3.4.5", "256", "1,4", "-1", "yes"})
    EXPECT_EQ(version(bad), Version{}) << bad;
  EXPECT_EQ(complaints.size(), 7u);
}

TEST(Settings, ARefreshRateIsAutomaticOffOrInHertz) {
  std::vector<std::string> complaints;
  const auto rate = [&](const char* text) { return parse({{"SCORIA_REFRESH_RATE", text}}, complaints).refresh_rate; };
  EXPECT_EQ(rate("59.5"), 59.5);
  EXPECT_EQ(rate("off"), 0);
  for (const char* other : {"auto", "0", "1001", "nan"}) EXPECT_EQ(rate(other), std::nullopt) << other;
  EXPECT_EQ(complaints.size(), 3u);
}

TEST(Settings, TheHeapSizeIsAWholeNumberOfMegabytes) {
  std::vector<std::string> complaints;
  EXPECT_EQ(parse({{"SCORIA_MEMORY_MB", "512"}}, complaints).memory_megabytes, 512u);
  for (const char* bad : {"0", "-1", "1.5", "2G", "1048577"}) {
    EXPECT_EQ(parse({{"SCORIA_MEMORY_MB", bad}}, complaints).memory_megabytes, 0u) << bad;
  }
  EXPECT_EQ(complaints.size(), 5u);
}

TEST(Settings, TheCacheFollowsXdg) {
  std::vector<std::string> complaints;
  EXPECT_EQ(parse({{"XDG_CACHE_HOME", "/c"}, {"HOME", "/h"}}, complaints).cache_directory, "/c/scoria/code");
  EXPECT_EQ(parse({{"XDG_CACHE_HOME", "c"}, {"HOME", "/usr"}}, complaints).cache_directory, "/usr/.cache/scoria/code");
  EXPECT_EQ(parse({{"HOME", "/no/such/home"}}, complaints).cache_directory, "");
  EXPECT_EQ(parse({}, complaints).cache_directory, "");
}

TEST(Settings, TheManualListsExactlyTheTable) {
  std::vector<std::string> expected;
  for (const SettingInfo& s : setting_table()) {
    expected.push_back(std::string("| `") + s.name + "` | " + s.values + " | " + s.default_value + " | " +
                       s.description + " |");
  }
  // The build puts a link to the docs beside the folder of programs.
  std::ifstream manual(std::filesystem::read_symlink("/proc/self/exe").parent_path() / "../docs/settings.md");
  std::vector<std::string> rows;
  for (std::string line; std::getline(manual, line);) {
    if (line.starts_with("| `SCORIA_")) rows.push_back(line);
  }
  EXPECT_EQ(rows, expected);
}

class Cgroup : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(root_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(root_); }

  void write(const std::string& name, const char* text) {
    const std::filesystem::path path = root_ + "/" + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }

  CgroupLimits limits() { return read_cgroup_limits(root_ + "/membership", root_); }

 private:
  std::string root_ = testing::TempDir() + "cgroup_XXXXXX";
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
