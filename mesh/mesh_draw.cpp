#include "mesh/mesh_draw.h"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "core/tasks/ordered_loop.h"
#include "mesh/mesh_stage.h"
#include "pipeline/vertex_draw.h"

namespace scoria::mesh {
namespace {

using pipeline::DrawContext;
using pipeline::Pass;

// Task and cluster-culling workgroups run in slabs, so that their outputs take bounded memory.
constexpr size_t kSlabBytes = size_t{1} << 20;
constexpr uint32_t kClusterSlabGroups = 256;
constexpr uint32_t kGroupsPerTurn = 8;

// Calls `function(index)` for each index below `count`, in parallel unless the draw is ordered.
template <typename Function>
void run_groups(const DrawContext& context, uint32_t count, const Function& function) {
  const uint32_t turns = (count + kGroupsPerTurn - 1) / kGroupsPerTurn;
  for_each_index(context.program->ordering.geometry, turns, [&](uint32_t turn, uint32_t) {
    for (uint32_t i = turn * kGroupsPerTurn; i < std::min(count, (turn + 1) * kGroupsPerTurn); ++i) function(i);
  });
}

size_t payload_size(uint32_t bytes) { return (size_t{bytes} + 127) & ~size_t{63}; }

void enqueue_tasks(Pass& pass, const DrawContext& context, jit::Shader& task, const GroupGrid& grid) {
  jit::Routine& routine = task.task_routine(*context.resources.sets);
  routine.prepare();
  const size_t payload_bytes =
      payload_size(std::max(task.info().payload_bytes, context.program->last_stage->payload_bytes));
  const auto slab = static_cast<uint32_t>(std::clamp<size_t>(kSlabBytes / payload_bytes, 1, grid.size()));
  auto* payloads = pass.arena().allocate_array<std::byte>(slab * payload_bytes, 64);
  auto* launches = pass.arena().allocate_array<GroupDraw>(slab);
  for (uint32_t first = 0; first < grid.size(); first += slab) {
    if (first != 0) pass.run_geometry();  // the last slab's mesh workgroups still need their payloads
    const uint32_t count = std::min(slab, grid.size() - first);
    run_groups(context, count, [&](uint32_t i) {
      std::memset(payloads + i * payload_bytes, 0, payload_bytes);
      jit::TaskArgs args{grid.args(context, first + i), payloads + i * payload_bytes, {}};
      routine.entry<jit::TaskFunction>()(&args);
      launches[i] = {{args.mesh_groups[0], args.mesh_groups[1], args.mesh_groups[2]}, 0, args.group.draw_index};
    });
    for (uint32_t i = 0; i < count; ++i) {
      enqueue_mesh_groups(pass, context, GroupGrid(launches[i]), payloads + i * payload_bytes);
    }
  }
  context.program->count(pipeline::Statistic::TaskInvocations, invocations_of(task.info(), grid.size()));
}

struct ClusterList {
  std::vector<jit::Cluster> clusters;
  bool out_of_memory = false;

  // An exception cannot pass through generated code.
  static void add(void* context, const jit::Cluster* cluster) noexcept {
    auto& list = *static_cast<ClusterList*>(context);
    try {
      list.clusters.push_back(*cluster);
    } catch (const std::bad_alloc&) {
      list.out_of_memory = true;
    }
  }
};

pipeline::Draw draw_of(const jit::Cluster& cluster, bool indexed) {
  return {.indexed = indexed,
          .count = indexed ? cluster.index_count : cluster.vertex_count,
          .first = indexed ? cluster.first_index : cluster.first_vertex,
          .vertex_offset = cluster.vertex_offset,
          .instance_count = cluster.instance_count,
          .first_instance = cluster.first_instance,
          .draw_index = cluster.cluster_id,  // the vertex shader sees the id in place of DrawIndex too
          .cluster_id = cluster.cluster_id};
}

void enqueue_clusters(Pass& pass, const DrawContext& context, const pipeline::GraphicsState& state,
                      const GroupGrid& grid) {
  jit::Shader& shader = *state.shaders.cluster_culling;
  jit::Routine& routine = shader.cluster_culling_routine(*context.resources.sets);
  routine.prepare();
  std::vector<ClusterList> lists(std::min(grid.size(), kClusterSlabGroups));
  for (uint32_t first = 0; first < grid.size(); first += kClusterSlabGroups) {
    const uint32_t count = std::min(kClusterSlabGroups, grid.size() - first);
    run_groups(context, count, [&](uint32_t i) {
      ClusterList& list = lists[i];
      list.clusters.clear();
      const jit::ClusterCullingArgs args{grid.args(context, first + i), &ClusterList::add, &list};
      routine.entry<jit::ClusterCullingFunction>()(&args);
      if (list.out_of_memory) throw std::bad_alloc();
      std::ranges::sort(list.clusters, {}, [](const jit::Cluster& c) { return std::pair(c.sequence, c.invocation); });
    });
    for (uint32_t i = 0; i < count; ++i) {
      for (const jit::Cluster& cluster : lists[i].clusters) {
        enqueue_vertex_draw(pass, context, state, draw_of(cluster, shader.info().indexed_clusters));
      }
    }
  }
  context.program->count(pipeline::Statistic::ClusterCullingInvocations, invocations_of(shader.info(), grid.size()));
}

}  // namespace

void draw_mesh_tasks(pipeline::Context& context, pipeline::GraphicsState& state, const GroupDraw& draw) {
  const GroupGrid grid(draw);
  Pass& pass = context.pass();
  const DrawContext* linked = grid.size() != 0 ? pass.begin_draw(state, pipeline::Source::Mesh) : nullptr;
  if (linked == nullptr) return;
  for_each_view(pass.targets(), *linked, [&](const DrawContext& view) {
    if (state.shaders.task != nullptr) return enqueue_tasks(pass, view, *state.shaders.task, grid);
    const size_t bytes = payload_size(view.program->last_stage->payload_bytes);
    auto* no_payload = pass.arena().allocate_array<std::byte>(bytes, 64);
    std::memset(no_payload, 0, bytes);
    enqueue_mesh_groups(pass, view, grid, no_payload);
  });
  pass.end_draw();
}

void draw_clusters(pipeline::Context& context, pipeline::GraphicsState& state, const GroupDraw& draw) {
  const GroupGrid grid(draw);
  if (grid.size() == 0 || state.shaders.cluster_culling == nullptr) return;
  Pass& pass = context.pass();
  const DrawContext* linked = pass.begin_draw(state, pipeline::Source::Vertices);
  if (linked == nullptr) return;
  for_each_view(pass.targets(), *linked, [&](const DrawContext& view) { enqueue_clusters(pass, view, state, grid); });
  pass.end_draw();
}

}  // namespace scoria::mesh
