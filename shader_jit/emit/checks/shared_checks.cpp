// The Checker's tests of accesses to shared memory. Generated code clears those that meet only their own kind between
// two barriers, as in most tiled algorithms. The host judges the rest, and any that look wrong.
#include <cstddef>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/checks/checker.h"
#include "shader_jit/ir/bounds.h"

namespace scoria::jit {

using ir::Op;

void Checker::check_shared(ir::Value value, Val mask) const {
  const ir::Inst& inst = shader_[value];
  Site place = access_site(value, SiteKind::Shared);
  place.detail = inst.op == Op::Load || (inst.op == Op::Atomic && inst.memory().atomic != ir::AtomicOp::Store &&
                                         inst.memory().atomic != ir::AtomicOp::Exchange);
  const Val offset = byte_offset(value);
  const auto tell = [&](Val lanes, SharedVisit why) {
    probe_.set_row(0, offset);
    visit(value, place, lanes, static_cast<uint32_t>(why));
  };
  if (cell_bytes_ != 0 && rounds_.is_mixed(value)) return tell(mask, SharedVisit::Judge);

  const Val outside = offset >= std::max(place.shared_bytes + 1, place.bytes) - place.bytes;
  // An index that is outside its array is reported as that.
  const uint64_t last = uint64_t{ir::upper_bound(shader_, shader_.arg(value, 1), true)} + inst.memory().offset;
  if (last + place.bytes > place.shared_bytes)
    when_wrong(outside, mask, [&](Val lanes) { tell(lanes, SharedVisit::Bounds); });
  if (cell_bytes_ == 0) return;
  const Val inside = mask & !outside;
  if (inst.op == Op::Store) return note_lone_write(value, place, inside, [&] { tell(inside, SharedVisit::Judge); });
  const auto find_unwritten = [&] {
    const Val places = broadcast(as_signed(offset / cell_bytes_ * 4), lanes_);
    Val unwritten = false;
    for (uint32_t cell = 0; cell < place.bytes / cell_bytes_; ++cell) {
      unwritten = unwritten | (gather(kU32, stamps() + 4 * cell, places, inside) == 0);
    }
    when_wrong(unwritten, inside, [&](Val lanes) { tell(lanes, SharedVisit::Unwritten); });
  };
  when(load(kU32, workgroup_ + offsetof(SharedClock, any_unwritten)) != 0, find_unwritten, Odds::Unlikely);
}

// Stamps the cells, unless another invocation has done so in this round, or two lanes share one.
void Checker::note_lone_write(ir::Value value, const Site& place, Val lanes, FunctionRef<void()> judge) const {
  const ir::Value offset = shader_.arg(value, 1);
  const bool is_run = place.bytes == cell_bytes_ && values_->is_linear(offset) &&
                      values_->info(offset).stride == static_cast<int32_t>(cell_bytes_);
  const Val first = as_signed((is_run ? values_->first_lane(offset) : broadcast(values_->get(offset), lanes_))) +
                    static_cast<int32_t>(shader_[value].memory().offset);
  const Val places = (first >> std::countr_zero(cell_bytes_)) * 4;
  const auto read = [&](Val base) {
    return is_run ? load_masked(kU32[lanes_], base + convert(places, kI64), lanes) : gather(kU32, base, places, lanes);
  };
  const auto write = [&](Val base, Val words) {
    is_run ? store_masked(base + convert(places, kI64), words, lanes) : scatter(base, places, words, lanes);
  };
  const Val invocation = lane_indices(kU32[lanes_]) + as_unsigned(vector_) * lanes_;
  const Val own = invocation | load(kU32, workgroup_ + offsetof(SharedClock, now));
  const Val round_start = load(kU32, workgroup_ + offsetof(SharedClock, round_start));
  const Val site = broadcast(convert(convert(store_site(shader_, value, place), kU64), kU32), lanes_);

  std::vector<Val> earlier;
  Val doubtful = false;
  for (uint32_t cell = 0; cell < place.bytes / cell_bytes_; ++cell) {
    const Val stamp = earlier.emplace_back(read(stamps() + 4 * cell));
    doubtful = doubtful | ((stamp >= round_start) & ((stamp & ((1u << kStampShift) - 1)) != invocation));
  }
  for (uint32_t cell = 0; cell < earlier.size(); ++cell) write(stamps() + 4 * cell, own);
  for (uint32_t cell = 0; cell < earlier.size() && !is_run; ++cell)
    doubtful = doubtful | (read(stamps() + 4 * cell) != own);
  const auto undo_and_ask = [&] {
    for (uint32_t cell = 0; cell < earlier.size(); ++cell) write(stamps() + 4 * cell, earlier[cell]);
    judge();
  };
  const auto name_site = [&] {
    for (uint32_t cell = 0; cell < earlier.size(); ++cell) write(stamps() + 4 * (cells() + cell), site);
  };
  when(any(lanes & doubtful), undo_and_ask, name_site, Odds::Unlikely);
}

}  // namespace scoria::jit
