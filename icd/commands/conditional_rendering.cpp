// Conditional rendering. The predicate is read once, when the block begins, as the specification allows.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"

namespace scoria::icd {
namespace {

void begin_block(VkCommandBuffer commands, std::span<const std::byte> predicate, VkConditionalRenderingFlagsEXT flags) {
  const bool inverted = (flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0;
  record(commands, [=](Executor& executor) {
    executor.await_buffers();
    executor.state().discarding = (read_value<uint32_t>(predicate) != 0) == inverted;
  });
}

}  // namespace

void entry::CmdBeginConditionalRenderingEXT(VkCommandBuffer commands, const VkConditionalRenderingBeginInfoEXT* info) {
  begin_block(commands, buffer_range(info->buffer, info->offset), info->flags);
}

void entry::CmdBeginConditionalRendering2EXT(VkCommandBuffer commands,
                                             const VkConditionalRenderingBeginInfo2EXT* info) {
  begin_block(commands, address_range(commands, info->addressRange), info->flags);
}

void entry::CmdEndConditionalRenderingEXT(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.state().discarding = false; });
}

}  // namespace scoria::icd
