// A folder that several processes write to, one at a time. It stays the same folder if its path is changed meanwhile.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace scoria {

class SharedFolder {
 public:
  struct Entry {
    int64_t changed_ns = 0;
    uint64_t bytes = 0;
    std::string name;
  };

  // Follows no link at the end of `path`.
  explicit SharedFolder(const std::string& path);
  ~SharedFolder();
  SharedFolder(const SharedFolder&) = delete;
  SharedFolder& operator=(const SharedFolder&) = delete;

  bool is_open() const { return state_ != nullptr; }
  // False while another holds it. The lock lasts as long as this object, and a file system without locks grants all.
  bool try_lock() const;

  // Call it once.
  std::vector<Entry> list(std::string_view prefix) const;
  // Whether the file is gone.
  bool remove(const char* name) const;
  // A new file, for this user alone.
  bool create(const char* name, std::span<const std::byte> contents) const;
  // Replaces any file called `to`, in one step.
  bool rename(const char* from, const char* to) const;

 private:
  void* state_ = nullptr;
};

}  // namespace scoria
