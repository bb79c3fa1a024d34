// The disk cache among other users and writers.
#include <thread>

#include "core/os/windows/system.h"
#include "tests/shader_jit/disk_cache_test.h"

// After the types that it uses.
#include <sddl.h>

namespace scoria::jit {
namespace {

TEST_F(DiskCacheTest, IgnoresFilesThatOthersCanWrite) {
  const DiskCache cache(folder_);
  cache.add({1, 2}, some_code(100));
  EXPECT_FALSE(cache.find({1, 2}).empty());
  PSECURITY_DESCRIPTOR for_everyone = nullptr;
  ASSERT_TRUE(
      ConvertStringSecurityDescriptorToSecurityDescriptorW(L"D:(A;;FA;;;WD)", SDDL_REVISION_1, &for_everyone, nullptr));
  EXPECT_TRUE(SetFileSecurityW(files().at(0).c_str(), DACL_SECURITY_INFORMATION, for_everyone));
  LocalFree(for_everyone);
  EXPECT_TRUE(cache.find({1, 2}).empty());
}

// Each opens the folder and its lock for itself, as another process would.
TEST_F(DiskCacheTest, ParallelWritersFindWholeEntriesOrNone) {
  const auto churn = [&] {
    const DiskCache cache(folder_);
    for (uint64_t round = 0; round < 200; ++round) {
      const std::vector<std::byte> code = some_code(5000 + round % 4);
      cache.add({round % 4, 0}, code);
      const std::vector<std::byte> found = cache.find({round % 4, 0});
      EXPECT_TRUE(found.empty() || found == code);
    }
  };
  {
    const std::jthread writers[] = {std::jthread(churn), std::jthread(churn), std::jthread(churn)};
  }
  EXPECT_EQ(files().size(), 4u);
  EXPECT_EQ(DiskCache(folder_).find({3, 0}), some_code(5003));
}

TEST_F(DiskCacheTest, TakesALongPathWithAccents) {
  const std::string name(90, 'x');
  const DiskCache cache(folder_ + "/d\u00e9j\u00e0 \u898b/" + name + "/" + name + "/" + name);
  cache.add({1, 2}, some_code(100));
  EXPECT_EQ(cache.find({1, 2}), some_code(100));
  EXPECT_TRUE(fs::exists(scratch_.path() / L"d\u00e9j\u00e0 \u898b"));
}

}  // namespace
}  // namespace scoria::jit
