// A folder for a disk cache, and something to keep in it.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <vector>

#include "shader_jit/cache/disk_cache.h"
#include "tests/support/system.h"

namespace scoria::jit {

namespace fs = std::filesystem;

inline std::vector<std::byte> some_code(size_t size) {
  return std::vector<std::byte>(size, static_cast<std::byte>(size));
}

class DiskCacheTest : public ::testing::Test {
 protected:
  std::vector<fs::path> files() const {
    std::vector<fs::path> found;
    for (const auto& entry : fs::recursive_directory_iterator(folder_)) {
      if (entry.is_regular_file()) found.push_back(entry.path());
    }
    return found;
  }

  test::ScratchFolder scratch_;
  std::string folder_ = scratch_.path().string();
};

}  // namespace scoria::jit
