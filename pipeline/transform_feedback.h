// Transform feedback. Workers set their primitives aside, and these are written once their order gives them a place.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/arena.h"
#include "pipeline/graphics_state.h"

namespace scoria::pipeline {

struct Program;

// Consecutive primitives of one stream, as the records of their vertices.
struct Capture {
  const Program* program = nullptr;
  const float* records = nullptr;
  uint32_t stream = 0;
  uint32_t count = 0;
  std::byte* destinations[kMaxFeedbackBuffers] = {};
};

class FeedbackRecorder {
 public:
  void record(const Program& program, uint32_t stream, const float* vertices, const uint16_t* indices, uint32_t count);

  std::span<const Capture> captures() const { return captures_; }
  size_t bytes_used() const { return arena_.bytes_used(); }
  void reset();

 private:
  Arena arena_;
  std::vector<Capture> captures_;
};

// Appends `captures`, which are in primitive order, to the buffers as far as they fit, and counts them.
void write_feedback(std::span<Capture> captures, FeedbackState& state);

}  // namespace scoria::pipeline
