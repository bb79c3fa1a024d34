// What the driver reads of its surroundings on Windows, and its files there.
#include <gtest/gtest.h>

#include <cerrno>

#include "core/os/file.h"
#include "core/os/process.h"
#include "core/os/shared_folder.h"
#include "core/os/windows/job_limits.h"
#include "tests/support/system.h"

namespace scoria {
namespace {

using windows::CpuRate;

std::string cache_folder(const char* local) {
  return default_cache_folder([&](const char* name) { return name == std::string("LOCALAPPDATA") ? local : nullptr; });
}

TEST(CacheFolder, IsUnderLocalAppData) {
  EXPECT_EQ(cache_folder(R"(C:\windows)"), R"(C:\windows\scoria\code)");
  EXPECT_EQ(cache_folder(R"(C:\no such folder)"), "");
  EXPECT_EQ(cache_folder("."), "");
  EXPECT_EQ(cache_folder(nullptr), "");
}

TEST(Variables, AreReadAsUtf8) {
  SetEnvironmentVariableW(L"A_TEST_VARIABLE", L"\u00e9\U0001f30b");
  EXPECT_STREQ(trusted_variable("A_TEST_VARIABLE"), "\xc3\xa9\xf0\x9f\x8c\x8b");
  EXPECT_EQ(trusted_variable("AN_ABSENT_VARIABLE"), nullptr);
}

TEST(Job, TheLesserLimitOnMemoryCounts) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{.ProcessMemoryLimit = 300, .JobMemoryLimit = 200};
  EXPECT_EQ(windows::limits_of_job(job, {}, 8).memory_bytes, std::nullopt);
  job.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_PROCESS_MEMORY;
  EXPECT_EQ(windows::limits_of_job(job, {}, 8).memory_bytes, 300u);
  job.BasicLimitInformation.LimitFlags |= JOB_OBJECT_LIMIT_JOB_MEMORY;
  EXPECT_EQ(windows::limits_of_job(job, {}, 8).memory_bytes, 200u);
}

TEST(Job, OnlyACapOnTheCpusCountsAndItRoundsUp) {
  const auto cpus = [](DWORD flags, DWORD rate) { return windows::limits_of_job({}, {flags, rate}, 8).cpus; };
  EXPECT_EQ(cpus(CpuRate::kEnabled | CpuRate::kHardCap, 2500), 2u);
  EXPECT_EQ(cpus(CpuRate::kEnabled | CpuRate::kHardCap, 2600), 3u);
  EXPECT_EQ(cpus(CpuRate::kEnabled | CpuRate::kLeastAndMost, 5000 << 16 | 100), 4u);
  EXPECT_EQ(cpus(CpuRate::kEnabled | CpuRate::kByWeight, 5), std::nullopt);
  EXPECT_EQ(cpus(CpuRate::kHardCap, 2500), std::nullopt);
}

TEST(Files, SayWhyTheyDoNotOpenAndAppendAfterEachOther) {
  const test::ScratchFolder folder;
  const std::string path = (folder.path() / "file").string();
  EXPECT_FALSE(File(path, File::Mode::AppendExisting).is_open());
  EXPECT_EQ(errno, ENOENT);
  const File first(path, File::Mode::Append);
  const File second(path, File::Mode::Append);
  EXPECT_TRUE(first.append("a\n") && second.append("b\n") && first.append("c\n"));
  EXPECT_FALSE(File(path, File::Mode::Create).is_open());
  EXPECT_EQ(errno, EEXIST);
  std::string text(6, 0);
  EXPECT_TRUE(File(path, File::Mode::Read).read_at(0, std::as_writable_bytes(std::span(text))));
  EXPECT_EQ(text, "a\nb\nc\n");
  EXPECT_FALSE(File(path, File::Mode::Read).read_at(1, std::as_writable_bytes(std::span(text))));
}

TEST(Folders, HaveOneWriterAtATimeAndKeepNoLockFile) {
  const test::ScratchFolder folder;
  {
    const SharedFolder second(folder.path().string());
    {
      const SharedFolder first(folder.path().string());
      EXPECT_TRUE(first.try_lock());
      EXPECT_FALSE(second.try_lock());
    }
    EXPECT_TRUE(second.try_lock());
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace scoria
