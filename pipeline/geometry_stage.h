// Runs a geometry shader on a list of primitives, and assembles the strips that it emits on each stream.
#pragma once

#include <cstdint>

#include "pipeline/worker.h"

namespace scoria::pipeline {

class GeometryStage {
 public:
  // Takes its memory from the worker's scratch, once for any number of lists.
  GeometryStage(Worker& worker, const DrawContext& draw);

  void run(const PrimitiveList& input, uint32_t first = 0);

 private:
  void emit_stream(uint32_t stream, const uint32_t* input_ids, uint32_t items);

  Worker& worker_;
  const DrawContext& draw_;
  const jit::ShaderInfo& shader_;
  uint32_t primitives_per_call_;
  uint32_t batch_vertices_;
  float* records_;
  uint8_t* vertex_flags_;
  uint32_t* emitted_;
  uint16_t* indices_;
  uint8_t* continues_;
  uint32_t* ids_;
};

}  // namespace scoria::pipeline
