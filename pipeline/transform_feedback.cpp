#include "pipeline/transform_feedback.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/format/texel_codec.h"
#include "core/tasks/scheduler.h"
#include "pipeline/program.h"

namespace scoria::pipeline {
namespace {

uint32_t corners_of(const Program& program) { return static_cast<uint32_t>(program.setup.input); }

// A primitive is written whole to every buffer of its stream, or to none.
void reserve(Capture& capture, FeedbackState& state) {
  const Program& program = *capture.program;
  const jit::ShaderInfo& shader = *program.last_stage;
  uint64_t reach[kMaxFeedbackBuffers] = {};  // of one vertex
  for (const jit::FeedbackOutput& output : shader.feedback_outputs) {
    if (output.stream != capture.stream || state.buffers[output.buffer].data == nullptr) continue;
    reach[output.buffer] = std::max({reach[output.buffer], uint64_t{output.offset} + output.bytes,
                                     uint64_t{shader.feedback_strides[output.buffer]}});
  }
  const uint32_t needed = capture.count;
  for (uint32_t b = 0; b < kMaxFeedbackBuffers; ++b) {
    const FeedbackBuffer& buffer = state.buffers[b];
    if (reach[b] == 0) continue;
    const uint64_t room = buffer.size - std::min(buffer.size, buffer.offset);
    capture.count = static_cast<uint32_t>(std::min<uint64_t>(capture.count, room / (reach[b] * corners_of(program))));
  }
  for (uint32_t b = 0; b < kMaxFeedbackBuffers; ++b) {
    FeedbackBuffer& buffer = state.buffers[b];
    if (reach[b] == 0 || capture.count == 0) continue;
    capture.destinations[b] = buffer.data + buffer.offset;
    buffer.offset += uint64_t{capture.count} * corners_of(program) * shader.feedback_strides[b];
  }
  if (Counter* counters = program.queries.feedback[capture.stream]) {
    counters[0] += capture.count;
    counters[1] += needed;
  }
}

void write(const Capture& capture) {
  const Program& program = *capture.program;
  const jit::ShaderInfo& shader = *program.last_stage;
  const size_t words = program.setup.vertex_words;
  const size_t vertices = size_t{capture.count} * corners_of(program);
  for (const jit::FeedbackOutput& output : shader.feedback_outputs) {
    if (output.stream != capture.stream || capture.destinations[output.buffer] == nullptr) continue;
    const float* from = capture.records + program.vertex_slots.word(output.slot);
    std::byte* to = capture.destinations[output.buffer] + output.offset;
    const size_t stride = shader.feedback_strides[output.buffer];
    for (size_t v = 0; v < vertices; ++v, from += words, to += stride) {
      if (output.bytes == sizeof(float)) {
        std::memcpy(to, from, sizeof(float));
      } else if (output.is_float) {
        encode_texel(format_info(VK_FORMAT_R16_SFLOAT), {{*from}}, to);
      } else {
        std::memcpy(to, from, output.bytes);
      }
    }
  }
}

}  // namespace

void FeedbackRecorder::record(const Program& program, uint32_t stream, const float* vertices, const uint16_t* indices,
                              uint32_t count) {
  if (count == 0) return;
  const size_t words = program.setup.vertex_words;
  const size_t corners = size_t{count} * corners_of(program);
  auto* records = arena_.allocate_array<float>(corners * words);
  for (size_t i = 0; i < corners; ++i) std::copy_n(vertices + indices[i] * words, words, records + i * words);
  captures_.push_back({&program, records, stream, count});
}

void FeedbackRecorder::reset() {
  arena_.reset();
  captures_.clear();
}

void write_feedback(std::span<Capture> captures, FeedbackState& state) {
  for (Capture& capture : captures) reserve(capture, state);
  parallel_for(static_cast<uint32_t>(captures.size()), [&](uint32_t index, uint32_t) { write(captures[index]); });
}

}  // namespace scoria::pipeline
