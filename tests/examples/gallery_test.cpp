// The same bits everywhere: the gallery does not depend on the number of threads or on the instruction set.
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "tests/support/fixture.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace scoria::test {
namespace {

namespace fs = std::filesystem;

using Files = std::map<std::string, std::string>;

// The folder stays, for a look at pictures that differ.
Files draw_gallery(const std::string& threads, const std::string& isa) {
  select_driver();
  const fs::path folder = fs::path(kBuildFolder) / "test_gallery" / (isa + "_" + threads);
  fs::remove_all(folder);
  const ProcessResult gallery =
      run_process({"env", "SCORIA_CACHE=off", "SCORIA_THREADS=" + threads, "SCORIA_ISA=" + isa,
                   fs::path(kBuildFolder) / "bin/scoria-gallery", folder});
  if (gallery.status != 0) throw std::runtime_error("scoria-gallery failed: " + gallery.output);
  Files files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::ostringstream bytes;
    bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    files[entry.path().filename()] = bytes.str();
  }
  return files;
}

// SCORIA_ISA is a cap, so the reference uses the widest instruction set of this machine.
void expect_reference_gallery(const std::string& threads, const std::string& isa) {
  static const Files reference = draw_gallery("2", "avx512");
  ASSERT_GE(reference.size(), 5U);
  Files files = draw_gallery(threads, isa);
  for (const auto& [name, bytes] : reference) {
    EXPECT_GT(bytes.size(), 20000U) << name << " is too small to hold a picture";
    EXPECT_TRUE(files[name] == bytes) << name << " differs: see " << kBuildFolder << "/test_gallery";
  }
}

TEST(Gallery, IsTheSameOnOneThread) { expect_reference_gallery("1", "avx512"); }
TEST(Gallery, IsTheSameOnSevenThreads) { expect_reference_gallery("7", "avx512"); }
TEST(Gallery, IsTheSameWithAvx2) { expect_reference_gallery("2", "avx2"); }
TEST(Gallery, IsTheSameWithSse4) { expect_reference_gallery("2", "sse4"); }

}  // namespace
}  // namespace scoria::test
