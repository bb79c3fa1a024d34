// Whole files in and out. Each failure is a Failure that names the file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace scoria::tools {

namespace fs = std::filesystem;

std::vector<uint8_t> read_file(const fs::path& path);
// An earlier file of that name stays as it is unless all of the new one can be written.
void write_file(const fs::path& path, std::string_view contents);

// A new private folder, which is removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace scoria::tools
