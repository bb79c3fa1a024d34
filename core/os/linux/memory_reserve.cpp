#include "core/os/memory_reserve.h"

#include <pthread.h>
#include <sys/mman.h>

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <new>
#include <optional>
#include <thread>

namespace scoria {
namespace {

constexpr size_t kPieces = kReserveBytes / kReservePieceBytes;
constexpr std::array<int, 3> kWaitMilliseconds = {1, 4, 16};

std::mutex mutex;
std::array<void*, kPieces> pieces;
std::atomic<size_t> piece_count = 0;  // changes only under the mutex
uint32_t holds = 0;
// Waiting has not helped since the reserve was last filled, so later failures need not wait too.
std::atomic<bool> exhausted = false;

// Not a thread_local: a thread's first use of one allocates, and the C library aborts if that fails.
const std::optional<pthread_key_t>& own_thread_key() {
  static const std::optional<pthread_key_t> key = [] {
    pthread_key_t created{};
    return pthread_key_create(&created, nullptr) == 0 ? std::optional(created) : std::nullopt;
  }();
  return key;
}

bool is_own_thread() { return own_thread_key() && pthread_getspecific(*own_thread_key()) != nullptr; }

bool free_piece() {
  if (piece_count == 0) return false;
  munmap(pieces[--piece_count], kReservePieceBytes);
  return true;
}

bool top_up(size_t least_bytes) {
  const std::lock_guard lock(mutex);
  if (holds == 0) return true;
  while (piece_count < kPieces) {
    void* const piece = mmap(nullptr, kReservePieceBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (piece == MAP_FAILED) break;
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

void use_reserve_on_this_thread() noexcept {
  if (own_thread_key()) pthread_setspecific(*own_thread_key(), &pieces);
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
