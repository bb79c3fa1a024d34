#include "tests/support/system.h"

#include <atomic>
#include <chrono>
#include <random>

namespace scoria::test {

std::string unique_name() {
  static const std::string process = std::to_string(std::random_device()()) + "-" +
                                     std::to_string(std::chrono::system_clock::now().time_since_epoch().count());
  static std::atomic<uint32_t> calls = 0;
  return process + "-" + std::to_string(++calls);
}

ScratchFolder::ScratchFolder() : path_(std::filesystem::temp_directory_path() / ("scoria-test-" + unique_name())) {
  std::filesystem::create_directory(path_);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace scoria::test
