#include "core/os/memory_reserve.h"

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <new>
#include <thread>

#include "core/os/host_pages.h"
#include "core/os/thread.h"

namespace scoria {
namespace {

constexpr size_t kPieces = kReserveBytes / kReservePieceBytes;
constexpr std::array<int, 3> kWaitMilliseconds = {1, 4, 16};

std::mutex mutex;
std::array<std::byte*, kPieces> pieces;
std::atomic<size_t> piece_count = 0;  // changes only under the mutex
uint32_t holds = 0;
// Waiting has not helped since the reserve was last filled, so later failures need not wait too.
std::atomic<bool> exhausted = false;

bool free_piece() {
  if (piece_count == 0) return false;
  unmap_pages({pieces[--piece_count], kReservePieceBytes});
  return true;
}

bool top_up(size_t least_bytes) {
  const std::lock_guard lock(mutex);
  if (holds == 0) return true;
  while (piece_count < kPieces) {
    std::byte* const piece = map_pages(kReservePieceBytes, {.huge = false});
    if (piece == nullptr) break;
    pieces[piece_count++] = piece;
    exhausted = false;
  }
  return piece_count * kReservePieceBytes >= least_bytes;
}

bool wait_for_memory(uint32_t& waits) {
  if (waits == kWaitMilliseconds.size()) exhausted = true;
  if (exhausted) return false;
  std::this_thread::sleep_for(std::chrono::milliseconds(kWaitMilliseconds[waits++]));
  return true;
}

}  // namespace

void hold_reserve() noexcept {
  const std::lock_guard lock(mutex);
  ++holds;
}

void release_reserve() noexcept {
  const std::lock_guard lock(mutex);
  if (--holds != 0) return;
  while (free_piece()) {
  }
}

void fill_reserve(size_t least_bytes) {
  if (piece_count.load(std::memory_order_relaxed) == kPieces) return;
  for (uint32_t waits = 0; !top_up(least_bytes);) {
    if (!is_own_thread() || !wait_for_memory(waits)) throw std::bad_alloc();
  }
}

bool make_room(uint32_t& waits) noexcept {
  if (!is_own_thread()) return false;
  {
    const std::lock_guard lock(mutex);
    if (free_piece()) return true;
  }
  return wait_for_memory(waits);
}

}  // namespace scoria
