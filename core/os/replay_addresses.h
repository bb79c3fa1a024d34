// Addresses that a later process is likely to find free. Reach it through host_pages.h.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace scoria {

// Addresses come round again only after terabytes, so a replay may keep allocations for longer than its recording did.
inline uint64_t next_replayable_address(size_t bytes) {
  // Far from the program, its heap, and the libraries and mappings at the top of the address space.
  constexpr uint64_t kStart = uint64_t{0x2c} << 40;
  constexpr uint64_t kBytes = uint64_t{1} << 44;
  static std::atomic<uint64_t> taken = 0;
  return kStart + taken.fetch_add(bytes) % kBytes;
}

}  // namespace scoria
