#include "icd/observers/checks/workgroup_watch.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace scoria::icd {
namespace {

constexpr uint32_t kTick = 1u << jit::kStampShift;
constexpr uint32_t kLongAgo = kTick;
constexpr uint32_t kFirstTime = 2 * kTick;

uint32_t low_word(const jit::Site* site) { return static_cast<uint32_t>(reinterpret_cast<uintptr_t>(site)); }

}  // namespace

WorkgroupWatch::WorkgroupWatch(const jit::Site& start, uint32_t lanes)
    : clock_{kFirstTime, kFirstTime, 1},
      start_(&start),
      lanes_(lanes),
      invocations_(start.workgroup_size[0] * start.workgroup_size[1] * start.workgroup_size[2]),
      cell_count_(start.bytes != 0 ? start.shared_bytes / start.bytes : 0) {
  static_assert(sizeof(WorkgroupWatch) <= jit::kWorkgroupWatchBytes && sizeof(Cell) == jit::kReadCellBytes);
  static_assert(std::is_standard_layout_v<WorkgroupWatch>, "generated code finds the clock at its start");
  std::ranges::fill(stamps(), (start.detail & jit::Site::kStartsWritten) != 0 ? kLongAgo : 0);
  std::ranges::fill(cells(), Cell{});
}

std::span<WorkgroupWatch::Cell> WorkgroupWatch::cells() {
  return {reinterpret_cast<Cell*>(sites() + cell_count_),
          (start_->detail & jit::Site::kKeepsReads) != 0 ? cell_count_ : 0};
}

// When time runs out, all that has happened counts as long ago.
uint32_t WorkgroupWatch::tick() {
  clock_.now += kTick;
  if (clock_.now != 0) return now();
  for (uint32_t& stamp : stamps()) stamp = std::min(stamp, kLongAgo);
  std::ranges::fill(cells(), Cell{});
  for (Vector& vector : vectors_) vector.ordered_from = vector.released_from = 0;
  clock_.now = clock_.round_start = kFirstTime;
  return now();
}

void WorkgroupWatch::enter(uint32_t vector, const Listener& listener) {
  if (vectors_[vector].round <= round_) return;
  round_ = vectors_[vector].round;
  close_round(listener);
  clock_.round_start = tick() << jit::kStampShift;
}

void WorkgroupWatch::close_round(const Listener& listener) {
  Absence absence = {std::exchange(barrier_, nullptr), 0, invocations_, invocations_};
  for (uint32_t first = 0; first < invocations_; first += lanes_) {
    Vector& vector = vectors_[first / lanes_];
    const uint64_t arrived = std::exchange(vector.arrived, 0);
    const auto leading = static_cast<uint32_t>(std::countr_one(arrived));
    if (leading < lanes_) absence.first_absent = std::min(absence.first_absent, first + leading);
    absence.arrived += static_cast<uint32_t>(std::popcount(arrived));
    vector.has_fence = false;
  }
  if (absence.barrier && absence.arrived < invocations_) listener.missed_barrier(absence);

  if (std::exchange(has_unwritten_reads_, false)) {
    for (uint32_t cell = written_cells_; cell < cell_count_; ++cell) tell_unwritten(cell, listener);
  }
  while (written_cells_ < cell_count_ && stamps()[written_cells_] != 0) ++written_cells_;
  clock_.any_unwritten = cell_count_ - written_cells_;
}

void WorkgroupWatch::tell_unwritten(uint32_t cell, const Listener& listener) {
  const Use& read = cells()[cell].reads[0];
  if (stamps()[cell] != 0 || read.time < round_start()) return;
  listener.read_unwritten(access_of(read), cell * start_->bytes);
  if (read.atomic) stamps()[cell] = kLongAgo;
}

// Generated code may make the next access without a call, so the last vector to arrive opens the next round.
void WorkgroupWatch::barrier(const jit::Site& site, uint32_t vector, uint64_t lanes, const Listener& listener) {
  if (!barrier_) barrier_ = &site;
  if (barrier_ == &site) vectors_[vector].arrived = lanes;
  ++vectors_[vector].round;
  if ((vector + 1) * lanes_ >= invocations_) enter(vector, listener);
}

// Who then reads the atomic is not followed, so that a correct hand-over is never a finding.
void WorkgroupWatch::atomic(uint32_t vector) {
  if (vectors_[vector].has_fence) vectors_[vector].released_from = tick();
}

bool WorkgroupWatch::is_unordered(const Use& earlier, const Use& later) const {
  if (earlier.time < round_start() || earlier.invocation == later.invocation) return false;
  const int shift = std::countr_zero(lanes_);
  const Vector& owner = vectors_[earlier.invocation >> shift];
  return earlier.time >= owner.released_from &&
         (earlier.invocation >> shift != later.invocation >> shift || earlier.time >= owner.ordered_from);
}

WorkgroupWatch::Access WorkgroupWatch::access_of(const Use& use) const {
  const auto distance = static_cast<int32_t>(use.site - low_word(start_));
  return {reinterpret_cast<const jit::Site*>(reinterpret_cast<const std::byte*>(start_) + distance), use.invocation};
}

std::optional<WorkgroupWatch::Access> WorkgroupWatch::access(const jit::Site& site, uint32_t invocation,
                                                             uint32_t offset, const Listener& listener) {
  const bool writes = site.access == jit::Access::Write || site.access == jit::Access::AtomicWrite;
  const Use use = {now(), low_word(&site), static_cast<uint16_t>(invocation), site.access >= jit::Access::AtomicRead};
  std::optional<Access> conflict;
  const auto meet = [&](const Use& earlier) {
    if (is_unordered(earlier, use) && !(earlier.atomic && use.atomic) && !conflict) conflict = access_of(earlier);
  };
  const int shift = std::countr_zero(start_->bytes);
  for (uint32_t index = offset >> shift; index < (offset + site.bytes) >> shift; ++index) {
    uint32_t& stamp = stamps()[index];
    if (stamp >= clock_.round_start) {
      meet({stamp >> jit::kStampShift, sites()[index], static_cast<uint16_t>(stamp % kTick), false});
    }
    if (!cells().empty()) {
      Cell& cell = cells()[index];
      // The second of a pair is kept only while the first is of this round.
      if (cell.atomics[0].time >= round_start()) std::ranges::for_each(cell.atomics, meet);
      if (writes && cell.reads[0].time >= round_start()) std::ranges::for_each(cell.reads, meet);
      if (site.access != jit::Access::Write) keep(writes ? cell.atomics : cell.reads, use);
      // An atomic's read is noted apart, since a write that races with it has met it among the atomics.
      if (stamp == 0 && writes && site.detail != 0) cell.reads[0] = use;
      has_unwritten_reads_ |= stamp == 0 && site.detail != 0;
      if (stamp == 0 && writes && site.detail == 0 && !conflict && !use.atomic) tell_unwritten(index, listener);
    }
    if (site.access == jit::Access::Write) {
      stamp = clock_.now | invocation;
      sites()[index] = use.site;
    } else if (writes && site.detail == 0) {
      stamp = std::max(stamp, kLongAgo);
    }
  }
  return conflict;
}

}  // namespace scoria::icd
