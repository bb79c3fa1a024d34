// The commands that bind, start and stop transform feedback, and draw what it captured.
#include "core/common/function_ref.h"
#include "core/image/holes.h"
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"

namespace scoria::icd {
namespace {

// The range of each of a command's bindings. That of a counter is empty if it has none.
using Ranges = FunctionRef<std::span<std::byte>(uint32_t index)>;

auto ranges_of(const VkBuffer* buffers, const VkDeviceSize* offsets, const VkDeviceSize* sizes = nullptr) {
  return [=](uint32_t i) {
    return buffer_range(buffers ? buffers[i] : VK_NULL_HANDLE, offsets ? offsets[i] : 0,
                        sizes ? sizes[i] : VK_WHOLE_SIZE);
  };
}

auto ranges_of(VkCommandBuffer commands, const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  return [=](uint32_t i) { return infos ? address_range(commands, infos[i].addressRange) : std::span<std::byte>(); };
}

void bind_buffers(VkCommandBuffer commands, uint32_t first, uint32_t count, Ranges ranges) {
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    record_state<pipeline::dirty::kQueries>(commands, [range = ranges(i), binding = first + i](DrawState& state) {
      state.feedback.buffers[binding] = {range.data(), range.size(), 0};
    });
  }
}

void begin_capture(VkCommandBuffer commands, uint32_t first, uint32_t count, Ranges counters) {
  // As a mere setting, it could lie inside a stretch of draws that does not capture.
  record(commands, [](Executor& executor) {
    DrawState& state = executor.state().graphics;
    state.dirty |= pipeline::dirty::kQueries;
    state.feedback.active = true;
    for (pipeline::FeedbackBuffer& buffer : state.feedback.buffers) buffer.offset = 0;
  });
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    record(commands, [stored = counters(i), binding = first + i](Executor& executor) {
      executor.state().graphics.feedback.buffers[binding].offset = read_value<uint32_t>(stored);
    });
  }
}

void end_capture(VkCommandBuffer commands, uint32_t first, uint32_t count, Ranges counters) {
  record(commands, [](Executor& executor) {
    DrawState& state = executor.state().graphics;
    state.dirty |= pipeline::dirty::kQueries;
    state.feedback.active = false;
    for (const pipeline::FeedbackBuffer& buffer : state.feedback.buffers) {
      clear_holes({buffer.data, std::min(buffer.offset, buffer.size)});
    }
  });
  for (uint32_t i = 0; i < count && first + i < pipeline::kMaxFeedbackBuffers; ++i) {
    const std::span stored = counters(i);
    if (stored.size() < sizeof(uint32_t)) continue;
    record(commands, [stored, binding = first + i](Executor& executor) {
      executor.await_issued();
      const auto bytes = static_cast<uint32_t>(executor.state().graphics.feedback.buffers[binding].offset);
      if (!is_hole(stored.data())) std::memcpy(stored.data(), &bytes, sizeof bytes);
    });
  }
}

void draw_captured(VkCommandBuffer commands, uint32_t instances, uint32_t first_instance, std::span<std::byte> counter,
                   uint32_t counter_offset, uint32_t vertex_stride) {
  if (vertex_stride == 0) return;
  record(commands, [=](Executor& executor) {
    const auto bytes = read_value<uint32_t>(counter);
    const uint32_t count = (bytes - std::min(bytes, counter_offset)) / vertex_stride;
    executor.draw({.count = count, .instance_count = instances, .first_instance = first_instance});
  });
}

}  // namespace

void entry::CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                               const VkBuffer* buffers, const VkDeviceSize* offsets,
                                               const VkDeviceSize* sizes) {
  bind_buffers(commands, first, count, ranges_of(buffers, offsets, sizes));
}

void entry::CmdBindTransformFeedbackBuffers2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                                const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  bind_buffers(commands, first, count, ranges_of(commands, infos));
}

void entry::CmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                         const VkBuffer* counters, const VkDeviceSize* offsets) {
  begin_capture(commands, first, count, ranges_of(counters, offsets));
}

void entry::CmdBeginTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                          const VkBindTransformFeedbackBuffer2InfoEXT* counters) {
  begin_capture(commands, first, count, ranges_of(commands, counters));
}

void entry::CmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer* counters, const VkDeviceSize* offsets) {
  end_capture(commands, first, count, ranges_of(counters, offsets));
}

void entry::CmdEndTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                        const VkBindTransformFeedbackBuffer2InfoEXT* counters) {
  end_capture(commands, first, count, ranges_of(commands, counters));
}

void entry::CmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instances, uint32_t first_instance,
                                        VkBuffer counter_buffer, VkDeviceSize counter_buffer_offset,
                                        uint32_t counter_offset, uint32_t vertex_stride) {
  name_command(commands, "vkCmdDrawIndirectByteCountEXT");
  draw_captured(commands, instances, first_instance, buffer_range(counter_buffer, counter_buffer_offset),
                counter_offset, vertex_stride);
}

void entry::CmdDrawIndirectByteCount2EXT(VkCommandBuffer commands, uint32_t instances, uint32_t first_instance,
                                         const VkBindTransformFeedbackBuffer2InfoEXT* counter, uint32_t counter_offset,
                                         uint32_t vertex_stride) {
  name_command(commands, "vkCmdDrawIndirectByteCount2EXT");
  draw_captured(commands, instances, first_instance, address_range(commands, counter->addressRange), counter_offset,
                vertex_stride);
}

}  // namespace scoria::icd
