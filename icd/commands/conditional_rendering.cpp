// Conditional rendering. The predicate is read once, when the block begins, as the specification allows.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"

namespace scoria::icd {

void entry::CmdBeginConditionalRenderingEXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfoEXT* info) {
  const std::span predicate = buffer_range(info->buffer, info->offset);
  const bool inverted = (info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0;
  record(commands, [=](Executor& executor) {
    executor.await_buffers();
    executor.state().discarding = (read_value<uint32_t>(predicate) != 0) == inverted;
  });
}

void entry::CmdEndConditionalRenderingEXT(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.state().discarding = false; });
}

}  // namespace scoria::icd
