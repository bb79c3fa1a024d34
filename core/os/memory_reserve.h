// Memory set aside for submitted work, which has no call to report a failed allocation to, and for LLVM, which cannot
// recover from one. It is mapped and never touched, so it counts against address space and commit limits but takes no
// pages. The driver's own threads hand it back to the system when an allocation fails, and try again.
#pragma once

#include <cstddef>
#include <cstdint>

namespace scoria {

inline constexpr size_t kReservePieceBytes = size_t{8} << 20;
inline constexpr size_t kReserveBytes = 8 * kReservePieceBytes;

// Each device holds the reserve. Letting go of the last hold frees it.
void hold_reserve() noexcept;
void release_reserve() noexcept;

// Takes back what is missing, and throws std::bad_alloc if it then has less than `least_bytes`. One atomic load while
// the reserve is whole. It does nothing without a hold.
void fill_reserve(size_t least_bytes);

// Call after an allocation has failed, with `waits` at 0 the first time. Frees a piece of the reserve, or else waits a
// moment for other threads to free something. Returns whether to try again: never on a thread of the application.
bool make_room(uint32_t& waits) noexcept;

// `allocate` gives null or false on failure.
template <typename Allocate>
auto allocate_with_reserve(const Allocate& allocate) {
  auto result = allocate();
  for (uint32_t waits = 0; !result && make_room(waits);) result = allocate();
  return result;
}

}  // namespace scoria
