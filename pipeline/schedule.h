// The work of one queue that has been issued and has not ended. Later work runs beside it where that cannot change a
// result: programs that lack a barrier run on the peers, so work waits for all that it is likely to share memory with.
// Barriers decide the rest.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "core/tasks/task_graph.h"
#include "pipeline/footprint.h"

namespace scoria::pipeline {

// The pipeline stages that the schedule tells apart, as bits.
using Stages = uint8_t;
namespace stage {
inline constexpr Stages kGeometry = 1;  // all before rasterization
inline constexpr Stages kFragments = 2;
inline constexpr Stages kCompute = 4;
inline constexpr Stages kTransfer = 8;
inline constexpr Stages kGraphics = kGeometry | kFragments;
inline constexpr Stages kAll = 15;
}  // namespace stage

class Schedule {
 public:
  using Set = TaskGraph::Set;
  using Size = TaskGraph::Size;

  // Unless it `overlaps`, all work is complete when add() returns.
  explicit Schedule(bool overlaps) : overlaps_(overlaps) {}

  bool overlaps() const { return overlaps_; }
  Set unfinished() const { return graph_.unfinished(); }

  // The unfinished work that work with this footprint must follow.
  Set needed_by(Stages stages, const Footprint& footprint) const;
  // Runs `body` after that, and after `also`. Returns the set of just this work. Throws if any work has failed.
  Set add(Stages stages, const Footprint& footprint, Set also, Size size, std::function<void()> body);
  void barrier(Stages before, Stages after);

  void start_wide() { graph_.start_wide(); }
  void wait(Set work = TaskGraph::kAll) { graph_.wait(work); }
  void abandon() noexcept { graph_.abandon(); }

 private:
  static constexpr uint32_t kStageCount = 4;
  using ByStage = std::array<Set, kStageCount>;

  static Set join(const ByStage& sets, Stages stages);

  const bool overlaps_;
  TaskGraph graph_;
  std::array<Footprint, TaskGraph::kPlaces> footprints_;
  ByStage in_stage_{};
  ByStage before_stage_{};  // by the barriers so far
};

}  // namespace scoria::pipeline
