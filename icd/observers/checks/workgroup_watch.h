// Follows one workgroup through its barriers and its accesses to shared memory. Its vectors take turns, each running to
// its next barrier, so a race is found from the order of accesses alone, whether or not it changed a result.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/common/function_ref.h"
#include "shader_jit/abi/watch.h"

namespace scoria::icd {

// It lives in the routine's frame, and its cells follow it. Generated code notes some writes itself.
class WorkgroupWatch {
 public:
  struct Access {
    const jit::Site* site;
    uint32_t invocation;
  };
  struct Absence {
    const jit::Site* barrier;
    uint32_t arrived;
    uint32_t invocations;
    uint32_t first_absent;
  };
  struct Listener {
    FunctionRef<void(const Absence&)> missed_barrier;
    FunctionRef<void(const Access& read, uint32_t offset)> read_unwritten;
  };

  // `start` is the site of SiteKind::WorkgroupStart.
  WorkgroupWatch(const jit::Site& start, uint32_t lanes);

  // Before each event of a vector.
  void enter(uint32_t vector, const Listener& listener);
  void finish(const Listener& listener) { close_round(listener); }

  void barrier(const jit::Site& site, uint32_t vector, uint64_t lanes, const Listener& listener);
  void subgroup_barrier(uint32_t vector) { vectors_[vector].ordered_from = tick(); }
  void release(uint32_t vector) { vectors_[vector].has_fence = true; }
  void atomic(uint32_t vector);
  // The access is within shared memory. Returns an earlier one that it races with. A read of what is not written is
  // told once it is known not to be a race.
  std::optional<Access> access(const jit::Site& site, uint32_t invocation, uint32_t offset, const Listener& listener);

 private:
  static constexpr uint32_t kMaxVectors = 64;

  struct Use {
    uint32_t time;  // 0: none
    uint32_t site;  // the low word of its address
    uint16_t invocation;
    bool atomic;
  };
  // Of reads and of atomics, two by different invocations are enough to meet any later access by a third or either.
  struct Cell {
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

  uint32_t now() const { return clock_.now >> jit::kStampShift; }
  uint32_t round_start() const { return clock_.round_start >> jit::kStampShift; }
  uint32_t tick();
  void close_round(const Listener& listener);
  void tell_unwritten(uint32_t cell, const Listener& listener);
  bool is_unordered(const Use& earlier, const Use& later) const;
  void keep(std::array<Use, 2>& pair, const Use& use) const { pair[is_unordered(pair[0], use) ? 1 : 0] = use; }
  Access access_of(const Use& use) const;
  std::span<uint32_t> stamps() {
    return {reinterpret_cast<uint32_t*>(reinterpret_cast<std::byte*>(this) + jit::kWorkgroupWatchBytes), cell_count_};
  }
  uint32_t* sites() { return stamps().data() + cell_count_; }
  // Empty unless some read can meet a write.
  std::span<Cell> cells();

  jit::SharedClock clock_;
  const jit::Site* start_;
  uint32_t lanes_;
  uint32_t invocations_;
  uint32_t cell_count_;
  uint32_t written_cells_ = 0;  // so many at the start are
  uint32_t round_ = 0;
  bool has_unwritten_reads_ = false;    // in this round
  const jit::Site* barrier_ = nullptr;  // the first that this round has met
  std::array<Vector, kMaxVectors> vectors_;
};

}  // namespace scoria::icd
