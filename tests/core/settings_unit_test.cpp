#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "core/base/settings.h"
#include "tests/support/paths.h"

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

TEST(Settings, TheManualListsExactlyTheTable) {
  std::vector<std::string> expected;
  for (const SettingInfo& s : setting_table()) {
    expected.push_back(std::string("| `") + s.name + "` | " + s.values + " | " + s.default_value + " | " +
                       s.description + " |");
  }
  std::ifstream manual(std::filesystem::path(test::kSourceFolder) / "docs/settings.md");
  std::vector<std::string> rows;
  for (std::string line; std::getline(manual, line);) {
    if (line.starts_with("| `SCORIA_")) rows.push_back(line);
  }
  EXPECT_EQ(rows, expected);
}

}  // namespace
}  // namespace scoria
