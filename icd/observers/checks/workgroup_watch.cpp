#include "icd/observers/checks/workgroup_watch.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace scoria::icd {

WorkgroupWatch::WorkgroupWatch(const jit::Site& start, uint32_t lanes) : start_(start), lanes_(lanes) {
  static_assert(sizeof(WorkgroupWatch) <= jit::kWorkgroupWatchBytes && sizeof(Cell) == jit::kShadowCellBytes);
  if (start.bytes != 0) std::memset(cells(), 0, start.shared_bytes / start.bytes * sizeof(Cell));
}

std::optional<WorkgroupWatch::Absence> WorkgroupWatch::enter(uint32_t vector) {
  if (vectors_[vector].round <= round_) return std::nullopt;
  round_ = vectors_[vector].round;
  round_start_ = ++clock_;
  return close_round();
}

std::optional<WorkgroupWatch::Absence> WorkgroupWatch::close_round() {
  const uint32_t invocations = start_.workgroup_size[0] * start_.workgroup_size[1] * start_.workgroup_size[2];
  Absence absence = {std::exchange(barrier_, nullptr), 0, invocations, invocations};
  for (uint32_t first = 0; first < invocations; first += lanes_) {
    Vector& vector = vectors_[first / lanes_];
    const uint64_t arrived = std::exchange(vector.arrived, 0);
    const auto leading = static_cast<uint32_t>(std::countr_one(arrived));
    if (leading < lanes_) absence.first_absent = std::min(absence.first_absent, first + leading);
    absence.arrived += static_cast<uint32_t>(std::popcount(arrived));
    vector.has_fence = false;
  }
  return absence.barrier && absence.arrived < invocations ? std::optional(absence) : std::nullopt;
}

void WorkgroupWatch::barrier(const jit::Site& site, uint32_t vector, uint64_t lanes) {
  if (!barrier_) barrier_ = &site;
  if (barrier_ == &site) vectors_[vector].arrived = lanes;
  ++vectors_[vector].round;
}

// Who then reads the atomic is not followed, so that a correct hand-over is never a finding.
void WorkgroupWatch::atomic(uint32_t vector) {
  if (vectors_[vector].has_fence) vectors_[vector].released_from = ++clock_;
}

bool WorkgroupWatch::is_unordered(const Use& earlier, const Use& now) const {
  if (earlier.time < round_start_ || earlier.invocation == now.invocation) return false;
  const Vector& owner = vectors_[earlier.vector];
  return earlier.time >= owner.released_from && (earlier.vector != now.vector || earlier.time >= owner.ordered_from);
}

std::optional<WorkgroupWatch::Conflict> WorkgroupWatch::access(const jit::Site& site, uint32_t invocation,
                                                               uint32_t offset) {
  const auto* origin = reinterpret_cast<const std::byte*>(&start_);
  const bool writes = site.access == jit::Access::Write || site.access == jit::Access::AtomicWrite;
  const Use now = {clock_, static_cast<int32_t>(reinterpret_cast<const std::byte*>(&site) - origin),
                   static_cast<uint16_t>(invocation), static_cast<uint8_t>(invocation >> std::countr_zero(lanes_)),
                   site.access >= jit::Access::AtomicRead};
  std::optional<Conflict> conflict;
  const auto meet = [&](const Use& earlier) {
    if (!is_unordered(earlier, now) || (earlier.atomic && now.atomic) || conflict) return;
    conflict = {reinterpret_cast<const jit::Site*>(origin + earlier.site), earlier.invocation};
  };
  const int shift = std::countr_zero(start_.bytes);
  for (uint32_t index = offset >> shift; index < (offset + site.bytes) >> shift; ++index) {
    Cell& cell = cells()[index];
    meet(cell.write);
    std::ranges::for_each(cell.atomics, meet);
    if (writes) std::ranges::for_each(cell.reads, meet);
    if (site.access == jit::Access::Write) {
      cell.write = now;
    } else {
      keep(writes ? cell.atomics : cell.reads, now);
    }
  }
  return conflict;
}

}  // namespace scoria::icd
