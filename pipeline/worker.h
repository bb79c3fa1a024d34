// What one geometry worker reuses from chunk to chunk, and the step that every last pre-rasterization stage ends in.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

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

// How much the jobs that run together may make. One pauses once they have the total, and it has its own least.
struct Allowance {
  size_t least_each = 0;
  size_t total = 0;
  std::atomic<size_t> used = 0;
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

  // No estimate bounds what a piece of work makes. So it asks between its batches whether it must pause, and if so
  // defers its rest, which runs when there is room again. `scratch` stays as it is until then.
  bool must_pause();
  void defer(std::function<void()> rest) { deferred_.push_back(std::move(rest)); }
  bool has_deferred() const { return !deferred_.empty(); }

  // For the job that begins or goes on next.
  Worker& allow(Allowance& allowance);
  void resume();
  void report_output();
  void abandon();

  const raster::RenderTargets* targets = nullptr;
  raster::Binner* binner = nullptr;
  StateLinker linker;  // for draws that are replayed here
  std::vector<jit::Routine*> pending;
  Arena scratch{size_t{512} * 1024};
  FeedbackRecorder feedback;
  Tessellator tessellator;
  Assembler assembler;

 private:
  struct HeldBatch;

  size_t bytes_made() const { return binner->bytes_made() + feedback.bytes_used(); }
  void bin_held(const std::shared_ptr<HeldBatch>& held);

  Allowance* allowance_ = nullptr;
  size_t made_before_job_ = 0;
  size_t made_when_reported_ = 0;
  std::vector<std::function<void()>> deferred_;  // in order
};

}  // namespace scoria::pipeline
