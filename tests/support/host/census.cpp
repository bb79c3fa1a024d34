#include "tests/support/host/census.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "tests/support/host/scenario.h"

namespace scoria::test {

namespace fs = std::filesystem;

std::vector<std::string> other_threads() {
  std::vector<std::string> folders;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc/self/task")) {
    if (entry.path().filename() != std::to_string(getpid())) folders.push_back(entry.path());
  }
  return folders;
}

void await_idle_threads() {
  const auto sleeps = [](const std::string& thread) {
    std::string status;
    std::getline(std::ifstream(thread + "/stat"), status);
    return status.empty() || status.find(") S ") != std::string::npos;
  };
  // One thread may hand work to another between two looks.
  for (int calm = 0; calm < 3; usleep(1000)) calm = std::ranges::all_of(other_threads(), sleeps) ? calm + 1 : 0;
}

void require_one_thread() {
  for (int tries = 0; tries < 5000 && !other_threads().empty(); ++tries) usleep(1000);
  require(other_threads().empty(), "a thread outlives the last device");
}

std::vector<std::string> open_files() {
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc/self/fd")) {
    const fs::path name = fs::read_symlink(entry);
    if (name.filename() != "fd") names.push_back(name);
  }
  return names;
}

std::vector<std::string> lines_of(const std::string& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

uint64_t status_field(const std::string& label, const std::string& folder, int base) {
  for (const std::string& line : lines_of(folder + "/status")) {
    if (line.starts_with(label + ":")) return std::stoull(line.substr(label.size() + 1), nullptr, base);
  }
  throw std::runtime_error(folder + "/status has no " + label);
}

}  // namespace scoria::test
