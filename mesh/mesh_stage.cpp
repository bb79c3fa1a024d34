#include "mesh/mesh_stage.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>
#include <span>

#include "pipeline/worker.h"

namespace scoria::mesh {
namespace {

// One piece of work is as many workgroups as can output this many vertices and primitives, and makes one batch.
constexpr uint32_t kBatchSize = 2048;

// Writes `from` + `first_vertex` to `to`, and returns whether every index was below `limit`, which is below 2^31.
bool offset_indices(std::span<const uint32_t> from, uint32_t limit, uint32_t first_vertex, uint16_t* to) {
  uint32_t outside = 0;
  for (size_t i = 0; i < from.size(); ++i) {
    outside |= from[i] | (limit - 1 - from[i]);
    to[i] = static_cast<uint16_t>(first_vertex + from[i]);
  }
  return outside >> 31 == 0;
}

struct MeshWork {
  pipeline::DrawContext context;
  GroupGrid grid;
  const std::byte* payload;
  uint32_t first;
  uint32_t count;

  void operator()(pipeline::Worker& worker) const {
    const pipeline::Program& program = *context.program;
    const jit::ShaderInfo& shader = *program.last_stage;
    const jit::Routine& routine = *program.routines.mesh;
    const size_t corners = shader.output_primitive_vertices;
    const size_t record_words = program.setup.primitive_words;
    const uint32_t most_primitives = count * shader.max_primitives + jit::kLanes;
    const bool can_cull = program.primitive_slots.has(jit::slot::kCullPrimitive);
    const uint32_t cull_word = program.primitive_slots.word(jit::slot::kCullPrimitive);

    auto* group_indices = worker.scratch.allocate_array<uint32_t>((shader.max_primitives + jit::kLanes) * corners, 64);
    auto* ids = worker.scratch.allocate_array<uint32_t>(most_primitives);
    auto* indices = worker.scratch.allocate_array<uint16_t>(most_primitives * corners);
    float* records = worker.scratch_records(most_primitives, program.setup.primitive_words);
    pipeline::PrimitiveList list{
        worker.output_records(program, count * shader.max_vertices + jit::kLanes), 0, indices, ids, 0, records};

    uint64_t generated = 0;
    for (uint32_t group = first; group < first + count; ++group) {
      jit::MeshArgs args{.group = grid.args(context, group),
                         .payload = payload,
                         .vertices = list.vertices + size_t{list.vertex_count} * program.setup.vertex_words,
                         .primitives = records + list.count * record_words,
                         .indices = group_indices,
                         .vertex_count = 0,
                         .primitive_count = 0};
      routine.entry<jit::MeshFunction>()(&args);
      generated += args.primitive_count;

      if (!can_cull && args.primitive_count != 0 &&
          offset_indices({group_indices, args.primitive_count * corners}, args.vertex_count, list.vertex_count,
                         indices + list.count * corners)) {
        std::iota(ids + list.count, ids + list.count + args.primitive_count, 0u);
        list.count += args.primitive_count;
        list.vertex_count += args.vertex_count;
        continue;
      }

      // Keeps the primitives that are not culled and name only vertices of their own workgroup.
      uint32_t kept = list.count;
      for (uint32_t primitive = 0; primitive < args.primitive_count; ++primitive) {
        const float* record = args.primitives + primitive * record_words;
        bool keep = !can_cull || std::bit_cast<uint32_t>(record[cull_word]) == 0;
        for (size_t k = 0; k < corners; ++k) {
          const uint32_t index = group_indices[primitive * corners + k];
          keep &= index < args.vertex_count;
          indices[kept * corners + k] = static_cast<uint16_t>(list.vertex_count + index);
        }
        for (size_t word = 0; word < record_words; word += 4) {
          std::memmove(records + kept * record_words + word, record + word, 4 * sizeof(float));
        }
        ids[kept] = primitive;
        kept += keep ? 1 : 0;
      }
      if (kept != list.count) list.vertex_count += args.vertex_count;
      list.count = kept;
    }
    program.count(pipeline::Statistic::MeshInvocations, invocations_of(shader, count));
    if (program.queries.mesh_primitives != nullptr) *program.queries.mesh_primitives += generated;
    worker.emit(context, list);
  }
};

}  // namespace

void enqueue_mesh_groups(pipeline::Pass& pass, const pipeline::DrawContext& context, const GroupGrid& grid,
                         const std::byte* payload) {
  const pipeline::Program& program = *context.program;
  const jit::ShaderInfo& shader = *program.last_stage;
  const uint32_t largest = std::max({shader.max_vertices, shader.max_primitives, jit::kLanes});
  const uint32_t groups_per_work = std::max(kBatchSize / largest, 1u);
  const size_t group_bytes =
      256 + sizeof(float) * shader.max_vertices * program.setup.vertex_words +
      (sizeof(raster::BinEntry) + sizeof(float) * program.setup.primitive_words) * shader.max_primitives;
  for (uint32_t first = 0; first < grid.size(); first += groups_per_work) {
    const uint32_t count = std::min(groups_per_work, grid.size() - first);
    pass.enqueue(count * group_bytes, MeshWork{context, grid, payload, first, count});
  }
}

}  // namespace scoria::mesh
