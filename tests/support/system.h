// What tests ask of the operating system.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

namespace scoria::test {

// The result is for a constant that does this before main().
int set_variable(const char* name, const std::string& value, bool replace = true);

// No other call, in this process or another, gives the same.
std::string unique_name();

// A new folder, which is removed with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// Ends this process as a kill from outside does.
void die();

size_t page_size();

// On a thread whose stack is no larger.
void run_with_stack(size_t bytes, const std::function<void()>& body);

uint64_t resident_mib();
// How far above its start the process's memory has risen while `body` ran.
uint64_t peak_growth_mib(const std::function<void()>& body);

}  // namespace scoria::test
