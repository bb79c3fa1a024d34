// Follows one workgroup through its barriers and its accesses to shared memory. Its vectors take turns, each running to
// its next barrier, so a race is found from the order of accesses alone, whether or not it changed a result.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "shader_jit/abi/watch.h"

namespace scoria::icd {

// It lives in the routine's frame, and its cells follow it.
class WorkgroupWatch {
 public:
  struct Conflict {
    const jit::Site* site;
    uint32_t invocation;
  };
  struct Absence {
    const jit::Site* barrier;
    uint32_t arrived;
    uint32_t invocations;
    uint32_t first_absent;
  };

  // `start` is the site of SiteKind::WorkgroupStart.
  WorkgroupWatch(const jit::Site& start, uint32_t lanes);

  // Before each event of a vector. Returns the last barrier if it is now known that some invocations missed it.
  std::optional<Absence> enter(uint32_t vector);
  std::optional<Absence> finish() { return close_round(); }

  void barrier(const jit::Site& site, uint32_t vector, uint64_t lanes);
  void subgroup_barrier(uint32_t vector) { vectors_[vector].ordered_from = ++clock_; }
  void release(uint32_t vector) { vectors_[vector].has_fence = true; }
  void atomic(uint32_t vector);
  // The access is within shared memory. Returns an earlier one that it races with.
  std::optional<Conflict> access(const jit::Site& site, uint32_t invocation, uint32_t offset);

 private:
  static constexpr uint32_t kMaxVectors = 64;

  struct Use {
    uint32_t time;  // 0: none
    int32_t site;   // in bytes from start_
    uint16_t invocation;
    uint8_t vector;
    bool atomic;
  };
  // Of reads and of atomics, two by different invocations are enough to meet any later access by a third or either.
  struct Cell {
    Use write;
    std::array<Use, 2> reads;
    std::array<Use, 2> atomics;
  };
  struct Vector {
    uint64_t arrived = 0;        // at this round's barrier
    uint32_t round = 0;          // the barriers that it has passed
    uint32_t ordered_from = 0;   // its accesses before this time precede all its later ones
    uint32_t released_from = 0;  // and those before this time may have been handed to anyone through an atomic
    bool has_fence = false;
  };

  std::optional<Absence> close_round();
  bool is_unordered(const Use& earlier, const Use& now) const;
  void keep(std::array<Use, 2>& pair, const Use& now) const { pair[is_unordered(pair[0], now) ? 1 : 0] = now; }
  Cell* cells() { return reinterpret_cast<Cell*>(reinterpret_cast<std::byte*>(this) + jit::kWorkgroupWatchBytes); }

  const jit::Site& start_;
  uint32_t lanes_;
  uint32_t clock_ = 1;
  uint32_t round_ = 0;
  uint32_t round_start_ = 1;
  const jit::Site* barrier_ = nullptr;  // the first that this round has met
  std::array<Vector, kMaxVectors> vectors_;
};

}  // namespace scoria::icd
