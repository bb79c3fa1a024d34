#include "ray_tracing/launch.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <vector>

#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/tasks/ordered_loop.h"
#include "ray_tracing/tracer.h"

namespace scoria::rays {

void run_launch(const ShaderGroups& groups, const jit::Resources& resources, const Launch& launch) {
  constexpr uint32_t kTileInvocations = jit::kMaxRayVectors * jit::kLanes;
  constexpr uint32_t kMostTileRows = 16;
  const auto [width, height, depth] = launch.size;
  if (std::ranges::min(launch.size) == 0) return;
  const TraceSpan span({"trace rays", "dispatch", {{{"invocations", uint64_t{width} * height * depth}}}});

  // A tile grows along x to what the other axes leave, and then along them to what x leaves.
  std::array<uint32_t, 3> tile = {
      std::min(width, kTileInvocations / std::min(height, kMostTileRows) / jit::kLanes * jit::kLanes)};
  tile[1] = std::min(height, kTileInvocations / tile[0]);
  tile[2] = std::min(depth, kTileInvocations / (tile[0] * tile[1]));
  std::array<uint32_t, 3> tiles = {};
  for (size_t axis = 0; axis < 3; ++axis) tiles[axis] = (launch.size[axis] - 1) / tile[axis] + 1;

  std::vector<std::unique_ptr<Tracer>> tracers(worker_count());
  const auto run_tile = [&](uint32_t index, uint32_t worker) {
    if (!tracers[worker]) tracers[worker] = std::make_unique<Tracer>(groups, resources, launch);
    std::array<uint32_t, 3> first = {};
    std::array<uint32_t, 3> end = {};
    for (size_t axis = 0; axis < 3; ++axis) {
      first[axis] = index % tiles[axis] * tile[axis];
      end[axis] = std::min(first[axis] + tile[axis], launch.size[axis]);
      index /= tiles[axis];
    }
    tracers[worker]->generate(first, end);
  };
  for_each_index(settings().deterministic, tiles[0] * tiles[1] * tiles[2], run_tile, "rays");
}

}  // namespace scoria::rays
