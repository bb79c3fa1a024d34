// The addresses of a sparse resource. Binding shows the pages of device memory there, so a bound part is as fast as
// any memory. The rest is holes (core/image/holes.h).
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>

#include "core/image/sparse_blocks.h"
#include "core/os/host_pages.h"

namespace scoria::icd {

class SparseRange;

// All in whole blocks.
struct SparseBind {
  SparseRange* range;
  uint64_t offset;
  uint64_t size;
  std::byte* pages;  // shared ones; null makes a hole
};

class SparseRange {
 public:
  // Throws Error. With `is_buffer`, shaders may write it through descriptors that do not say that it has holes.
  SparseRange(uint64_t bytes, const PageOptions& options, bool is_buffer);
  ~SparseRange();
  SparseRange(const SparseRange&) = delete;
  SparseRange& operator=(const SparseRange&) = delete;

  std::span<std::byte> bytes() const { return bytes_; }
  // Throws Error unless the bind is of whole blocks within the range. The last block may be named in part.
  SparseBind bind_of(uint64_t offset, uint64_t size);

  // In this process.
  static bool any_exists();
  static bool any_buffer_exists();
  static bool any_holds(const std::byte* address);

  // Each stretch of neighbouring pages, and each hole, takes one of the mappings that the system allows a process. This
  // counts what the binds will leave. Past half of that allowance, it throws Error and counts none of them.
  static void plan(std::span<const SparseBind> binds);
  // The same for mappings that sparse binding causes elsewhere.
  static void count_mappings(int64_t change);

  // Throws Error.
  static void apply(const SparseBind& bind);

 private:
  using Stretches = std::map<uint64_t, std::byte*>;  // by offset: the pages from there on, or null

  void note(Stretches& stretches, const SparseBind& bind) const;

  std::span<std::byte> bytes_;
  bool is_buffer_;
  Stretches planned_ = {{0, nullptr}};
};

inline uint64_t whole_blocks_of(uint64_t bytes) {
  return (bytes + kSparseBlockBytes - 1) / kSparseBlockBytes * kSparseBlockBytes;
}

}  // namespace scoria::icd
