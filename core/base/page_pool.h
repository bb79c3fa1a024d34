// Hands out runs of zeroed pages from a few large mappings. A process may have about 65,000 mappings, and one for each
// run would use them up as soon as the runs are freed out of order.
#pragma once

#include <bitset>
#include <cstddef>
#include <map>
#include <mutex>
#include <span>

#include "core/os/host_pages.h"

namespace scoria {

// Thread-safe. A run of a huge page or more has a mapping of its own.
class PagePool {
 public:
  // `shared` is as in PageOptions.
  explicit PagePool(bool shared = false) : shared_(shared) {}
  ~PagePool();
  PagePool(const PagePool&) = delete;
  PagePool& operator=(const PagePool&) = delete;

  // `bytes` is a multiple of page_bytes(). Null if the system has no room.
  std::byte* take(size_t bytes) noexcept;
  void give_back(std::span<std::byte> run) noexcept;

 private:
  static constexpr size_t kChunkBytes = size_t{16} << 20;
  static constexpr size_t kSmallestPageBytes = 4096;

  struct Chunk {
    size_t pages = 0;
    size_t longest_gap = 0;  // or more than that
    size_t first_free = 0;   // or less than that
    std::bitset<kChunkBytes / kSmallestPageBytes> used{};
  };
  using Chunks = std::map<std::byte*, Chunk>;

  static std::byte* take_from(Chunks::value_type& entry, size_t pages);
  std::byte* take_from_new_chunk(size_t pages);

  const bool shared_;
  std::mutex mutex_;
  Chunks chunks_;
  Chunks::value_type* latest_ = nullptr;  // the last that had room
};

}  // namespace scoria
