// The same bits everywhere: the gallery has known pixels, on any number of threads and any instruction set.
#include <filesystem>
#include <map>
#include <sstream>

#include "examples/kit/png.h"
#include "tests/support/digest.h"
#include "tests/support/fixture.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace scoria::test {
namespace {

namespace fs = std::filesystem;

// Of each picture's pixels. Change one only when its picture is meant to change, and look at the picture first.
const std::map<std::string, std::string> kDigests = {
    {"city", "32a8aef35ff7ab4b"},       {"ember", "ddf9abdc8e866282"},    {"galaxy", "9d4997c09c438b3b"},
    {"mandelbrot", "b57603c819a9a1bb"}, {"meshlets", "2bab5a40634956a4"}, {"path_traced", "0c872cb1315c55a3"},
    {"still_life", "87ac99b3fcc6862e"}, {"terrain", "d824a21e24a19a6c"},  {"topologies", "61b59bdf931d039e"},
};

// The folder stays, for a look at pictures that differ. SCORIA_ISA is a cap, so each test runs on any machine.
// An empty one is no cap.
std::map<std::string, std::string> gallery_digests(const std::string& threads, const std::string& isa) {
  select_driver();
  const fs::path folder = fs::path(kBuildFolder) / "test_gallery" / (isa + "_" + threads);
  fs::remove_all(folder);
  const ProcessResult gallery =
      run_program({"scoria-gallery", folder.string()},
                  {{{"SCORIA_CACHE", "off"}, {"SCORIA_THREADS", threads}, {"SCORIA_ISA", isa}}});
  if (gallery.status != 0) throw std::runtime_error("scoria-gallery failed: " + gallery.output);
  std::map<std::string, std::string> digests;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    digests[entry.path().stem().string()] = digest_of(kit::read_png(entry.path().string()).texels);
  }
  return digests;
}

TEST(Gallery, HasItsKnownPixels) { EXPECT_EQ(gallery_digests("2", ""), kDigests); }
TEST(Gallery, IsTheSameOnOneThread) { EXPECT_EQ(gallery_digests("1", ""), kDigests); }
TEST(Gallery, IsTheSameOnSevenThreads) { EXPECT_EQ(gallery_digests("7", ""), kDigests); }

TEST(Gallery, IsTheSameOnTheLowerInstructionSets) {
  std::istringstream names(kLowerIsas);
  for (std::string isa; std::getline(names, isa, ';');) EXPECT_EQ(gallery_digests("2", isa), kDigests) << isa;
}

}  // namespace
}  // namespace scoria::test
