// The commands about command buffers themselves.
#include "icd/base/entry.h"
#include "icd/recording/executor.h"

namespace scoria::icd {

void entry::CmdExecuteCommands(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer* secondaries) {
  for (VkCommandBuffer secondary : std::span(secondaries, count)) {
    record(commands, [secondary](Executor& executor) { from_handle(secondary)->execute(executor); });
  }
}

// A group has one device, so 1 is the only valid mask.
void entry::CmdSetDeviceMask(VkCommandBuffer, uint32_t) {}

}  // namespace scoria::icd
