#include "pipeline/geometry_stage.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace scoria::pipeline {
namespace {

constexpr uint32_t kVerticesPerCall = 2048;

}  // namespace

GeometryStage::GeometryStage(Worker& worker, const DrawContext& draw)
    : worker_(worker), draw_(draw), shader_(*draw.program->last_stage) {
  const uint32_t items =
      std::max(kVerticesPerCall / std::max(shader_.max_vertices, 1u) & ~(jit::kLanes - 1), jit::kLanes);
  primitives_per_call_ = std::max(items / shader_.invocations, 1u);
  const uint32_t padded_items = primitives_per_call_ * shader_.invocations + jit::kLanes;
  batch_vertices_ = std::min(std::max(kVerticesPerCall, shader_.max_vertices), raster::kMaxBatchVertices);
  records_ = worker.scratch_records(padded_items * shader_.max_vertices, draw.program->setup.vertex_words);
  vertex_flags_ = worker.scratch.allocate_array<uint8_t>(size_t{padded_items} * shader_.max_vertices);
  emitted_ = worker.scratch.allocate_array<uint32_t>(padded_items, 64);
  indices_ = worker.scratch.allocate_array<uint16_t>(size_t{batch_vertices_ + jit::kLanes} * 3);
  continues_ = worker.scratch.allocate_array<uint8_t>(batch_vertices_);
  ids_ = worker.scratch.allocate_array<uint32_t>(batch_vertices_);
}

void GeometryStage::run(const PrimitiveList& input, uint32_t first) {
  const Program& program = *draw_.program;
  for (; first < input.count; first += primitives_per_call_) {
    if (worker_.must_pause())
      return worker_.defer([stage = *this, input, first]() mutable { stage.run(input, first); });
    const uint32_t count = std::min(primitives_per_call_, input.count - first);
    const jit::GeometryArgs args{.resources = draw_.resources,
                                 .inputs = input.vertices,
                                 .indices = input.indices + size_t{first} * shader_.input_vertices,
                                 .primitive_ids = input.ids + first,
                                 .records = records_,
                                 .vertex_flags = vertex_flags_,
                                 .emitted = emitted_,
                                 .primitive_count = count,
                                 .view_index = draw_.view_index};
    program.routines.geometry->entry<jit::GeometryFunction>()(&args);
    program.count(Statistic::GeometryInvocations, uint64_t{count} * shader_.invocations);
    for (uint32_t streams = shader_.streams; streams != 0; streams &= streams - 1) {
      emit_stream(std::countr_zero(streams), input.ids + first, count * shader_.invocations);
    }
  }
}

void GeometryStage::emit_stream(uint32_t stream, const uint32_t* input_ids, uint32_t items) {
  const Program& program = *draw_.program;
  const size_t words = program.setup.vertex_words;
  const uint32_t corners = shader_.output_primitive_vertices;
  const bool provoking_last = program.setup.rasterization.provoking_last;
  for (uint32_t item = 0; item < items;) {
    PrimitiveList list{worker_.output_records(program, batch_vertices_),
                       0,
                       indices_,
                       ids_,
                       0,
                       nullptr,
                       corners == 2 ? continues_ : nullptr};
    uint16_t* out = indices_;
    for (; item < items; ++item) {
      const uint32_t emitted = std::min(emitted_[item], batch_vertices_);
      if (list.vertex_count + emitted > batch_vertices_) break;
      const size_t first = size_t{item} * shader_.max_vertices;
      const uint32_t id = input_ids[item / shader_.invocations];
      uint32_t in_strip = 0;
      for (size_t vertex = first; vertex < first + emitted; ++vertex) {
        const uint8_t flags = vertex_flags_[vertex];
        if ((flags & jit::kVertexStreamMask) != stream) continue;
        const uint32_t newest = list.vertex_count++;
        for (size_t word = 0; word < words; word += 4) {
          std::memcpy(list.vertices + newest * words + word, records_ + vertex * words + word, 4 * sizeof(float));
        }
        in_strip = (flags & jit::kVertexBeginsStrip) != 0 ? 1 : in_strip + 1;
        if (in_strip < corners) continue;
        for (uint32_t k = 0; k < 3; ++k) out[k] = static_cast<uint16_t>(newest + 1 - corners + k);
        // Every other triangle is turned over, by the two corners that do not provoke.
        if (corners == 3 && in_strip % 2 == 0) std::swap(out[1], out[provoking_last ? 0 : 2]);
        out += corners;
        continues_[list.count] = in_strip > corners ? 1 : 0;
        ids_[list.count++] = id;
      }
    }
    program.count(Statistic::GeometryPrimitives, list.count);
    worker_.emit(draw_, list, stream);
  }
}

}  // namespace scoria::pipeline
