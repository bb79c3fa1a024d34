#include "mesh/group_grid.h"

#include <algorithm>
#include <atomic>

#include "core/base/log.h"

namespace scoria::mesh {

GroupGrid::GroupGrid(const GroupDraw& draw) : draw_(draw) {
  uint64_t total = 1;
  bool cut = false;
  for (uint32_t& count : draw_.count) {
    cut |= count > kMaxGroupsPerAxis;
    count = std::min(count, kMaxGroupsPerAxis);
    total *= count;
  }
  size_ = static_cast<uint32_t>(std::min<uint64_t>(total, kMaxGroups));
  static std::atomic_flag warned;
  if (total != 0 && (cut || total > kMaxGroups) && !warned.test_and_set()) {
    log_message(LogLevel::Warn, "%u x %u x %u workgroups are past the limits of a draw: only %u of them run",
                draw.count[0], draw.count[1], draw.count[2], size_);
  }
}

jit::WorkgroupArgs GroupGrid::args(const pipeline::DrawContext& context, uint32_t number) const {
  const uint32_t* count = draw_.count;
  const uint32_t row = number / count[0];
  return {context.resources,
          {draw_.first + number % count[0], row % count[1], row / count[1]},
          {count[0], count[1], count[2]},
          draw_.draw_index,
          context.view_index};
}

}  // namespace scoria::mesh
