// The commands that bind, start and stop transform feedback, and draw what it captured.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"

namespace scoria::icd {
namespace {

// Where a buffer's byte count is kept between captures; empty if nowhere.
std::span<std::byte> counter(uint32_t index, const VkBuffer* buffers, const VkDeviceSize* offsets) {
  if (!buffers) return {};
  const std::span range = buffer_range(buffers[index], offsets ? offsets[index] : 0, sizeof(uint32_t));
  return range.size() == sizeof(uint32_t) ? range : std::span<std::byte>();
}

}  // namespace

void entry::CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                               const VkBuffer* buffers, const VkDeviceSize* offsets,
                                               const VkDeviceSize* sizes) {
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    const std::span range = buffer_range(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
    record_state<pipeline::dirty::kQueries>(commands, [range, binding = first + i](DrawState& state) {
      state.feedback.buffers[binding] = {range.data(), range.size(), 0};
    });
  }
}

void entry::CmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                         const VkBuffer* counters, const VkDeviceSize* offsets) {
  // As a mere setting, it could lie inside a stretch of draws that does not capture.
  record(commands, [](Executor& executor) {
    DrawState& state = executor.state().graphics;
    state.dirty |= pipeline::dirty::kQueries;
    state.feedback.active = true;
    for (pipeline::FeedbackBuffer& buffer : state.feedback.buffers) buffer.offset = 0;
  });
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    record(commands, [stored = counter(i, counters, offsets), binding = first + i](Executor& executor) {
      executor.state().graphics.feedback.buffers[binding].offset = read_value<uint32_t>(stored);
    });
  }
}

void entry::CmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer* counters, const VkDeviceSize* offsets) {
  record_state<pipeline::dirty::kQueries>(commands, [](DrawState& state) { state.feedback.active = false; });
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    const std::span stored = counter(i, counters, offsets);
    if (stored.empty()) continue;
    record(commands, [stored, binding = first + i](Executor& executor) {
      executor.await_issued();
      const auto bytes = static_cast<uint32_t>(executor.state().graphics.feedback.buffers[binding].offset);
      std::memcpy(stored.data(), &bytes, sizeof bytes);
    });
  }
}

void entry::CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instances, uint32_t first_instance,
                                        VkBuffer counter_buffer, VkDeviceSize counter_buffer_offset,
                                        uint32_t counter_offset, uint32_t vertex_stride) {
  if (vertex_stride == 0) return;
  const std::span stored = buffer_range(counter_buffer, counter_buffer_offset);
  record(commands, [=](Executor& executor) {
    const auto bytes = read_value<uint32_t>(stored);
    const uint32_t count = (bytes - std::min(bytes, counter_offset)) / vertex_stride;
    executor.draw({.count = count, .instance_count = instances, .first_instance = first_instance});
  });
}

}  // namespace scoria::icd
