// Draws that start from workgroups: task and mesh shaders, and cluster culling.
#pragma once

#include <cstdint>

#include "pipeline/context.h"

namespace scoria::mesh {

// For each dimension and for their product, of a draw and of what one task workgroup launches.
inline constexpr uint32_t kMaxGroupsPerAxis = 65535;
inline constexpr uint32_t kMaxGroups = 1 << 22;

struct GroupDraw {
  uint32_t count[3] = {1, 1, 1};
  uint32_t first = 0;  // added to the x of each workgroup's id: firstTask
  uint32_t draw_index = 0;
};

// Counts past the limits are cut short, with one warning.
void draw_mesh_tasks(pipeline::Context& context, pipeline::GraphicsState& state, const GroupDraw& draw);
void draw_clusters(pipeline::Context& context, pipeline::GraphicsState& state, const GroupDraw& draw);

}  // namespace scoria::mesh
