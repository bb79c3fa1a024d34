// What one geometry worker reuses from chunk to chunk, and the step that every last pre-rasterization stage ends in.
#pragma once

#include <cstdint>

#include "core/base/arena.h"
#include "pipeline/primitive_assembly.h"
#include "pipeline/program.h"
#include "pipeline/tessellation/tessellator.h"
#include "pipeline/transform_feedback.h"
#include "rasterizer/binner.h"

namespace scoria::pipeline {

// Shaded vertices, and primitives that name them. `indices` has room for `count` primitives rounded up to 16.
struct PrimitiveList {
  float* vertices = nullptr;
  uint32_t vertex_count = 0;
  uint16_t* indices = nullptr;
  const uint32_t* ids = nullptr;
  uint32_t count = 0;
  const float* primitive_records = nullptr;
  const uint8_t* continues = nullptr;  // as in raster::Primitives
};

class Worker {
 public:
  // Room for records that lasts to the end of this piece of work, rounded up to a whole vector.
  float* scratch_records(uint32_t count, uint32_t words) {
    return scratch.allocate_array<float>(size_t{(count + 15) & ~15u} * words, 64);
  }

  // Room for the last stage's vertices, for the next call of emit().
  float* output_records(const Program& program, uint32_t count) const {
    return binner->allocate_records(count, program.setup.vertex_words);
  }

  // Counts, captures and bins the primitives of one vertex stream.
  void emit(const DrawContext& draw, const PrimitiveList& list, uint32_t stream = 0);

  raster::Binner* binner = nullptr;
  Arena scratch{size_t{512} * 1024};
  FeedbackRecorder feedback;
  Tessellator tessellator;
  Assembler assembler;
};

}  // namespace scoria::pipeline
