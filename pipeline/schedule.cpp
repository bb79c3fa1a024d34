#include "pipeline/schedule.h"

#include <bit>

namespace scoria::pipeline {

Schedule::Set Schedule::join(const ByStage& sets, Stages stages) {
  Set all = 0;
  for (uint32_t stage = 0; stage < kStageCount; ++stage) all |= ((stages >> stage) & 1) != 0 ? sets[stage] : 0;
  return all;
}

Schedule::Set Schedule::needed_by(Stages stages, const Footprint& footprint) const {
  const Set ordered = join(before_stage_, stages);
  Set needed = 0;
  for (Set left = unfinished(); left != 0; left &= left - 1) {
    const Set work = left & -left;
    const Hazard hazard = footprints_[std::countr_zero(left)].hazard_for(footprint);
    if (hazard == Hazard::Likely || (hazard == Hazard::Aliasing && (ordered & work) != 0)) needed |= work;
  }
  return needed;
}

Schedule::Set Schedule::add(Stages stages, const Footprint& footprint, Set also, Size size,
                            std::function<void()> body) {
  const uint32_t place = graph_.next_place();
  const Set own = Set{1} << place;
  const Set after = also | needed_by(stages, footprint);
  footprints_[place] = footprint;
  for (uint32_t stage = 0; stage < kStageCount; ++stage) {
    in_stage_[stage] = ((stages >> stage) & 1) != 0 ? in_stage_[stage] | own : in_stage_[stage] & ~own;
    before_stage_[stage] &= ~own;
  }
  graph_.add(after, overlaps_ ? size : Size::Brief, std::move(body));
  return own;
}

// What an earlier barrier put before the first stages comes before the second ones too.
void Schedule::barrier(Stages before, Stages after) {
  const Set work = join(in_stage_, before) | join(before_stage_, before);
  for (uint32_t stage = 0; stage < kStageCount; ++stage) before_stage_[stage] |= ((after >> stage) & 1) != 0 ? work : 0;
}

}  // namespace scoria::pipeline
