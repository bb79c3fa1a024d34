// Routines kept between runs, one file each. Any failure of the file system only makes it miss.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/base/hash.h"

namespace scoria::jit {

inline constexpr const char* kUntrustedCache =
    "other users could have written its files; set SCORIA_CACHE to another folder, or SCORIA_TRUST_CACHE=1";

// Threads and processes may share a folder. Files are spread over subfolders that each get an equal part of the
// capacity, so that making room lists few files.
class DiskCache {
 public:
  static constexpr uint64_t kDefaultCapacity = uint64_t{512} << 20;
  static constexpr uint32_t kSubfolders = 256;

  explicit DiskCache(std::string folder, uint64_t capacity_bytes = kDefaultCapacity);

  std::vector<std::byte> find(const Hash128& key) const;  // empty if absent
  void add(const Hash128& key, std::span<const std::byte> code) const;

 private:
  std::string path(const Hash128& key) const;

  std::string folder_;
  uint64_t capacity_bytes_;
};

}  // namespace scoria::jit
