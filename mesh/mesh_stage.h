// Runs mesh workgroups on a geometry worker, and hands their primitives to the rasterizer in batches.
#pragma once

#include <cstddef>

#include "mesh/group_grid.h"
#include "pipeline/pass.h"

namespace scoria::mesh {

// Queues all workgroups of `grid`. `payload` must last until they have run.
void enqueue_mesh_groups(pipeline::Pass& pass, const pipeline::DrawContext& context, const GroupGrid& grid,
                         const std::byte* payload);

}  // namespace scoria::mesh
