// The labels of a command buffer's regions.
#include <cstring>

#include "icd/base/entry.h"
#include "icd/recording/command_buffer.h"
#include "icd/recording/queue_activity.h"

namespace scoria::icd {
namespace {

void record_label(VkCommandBuffer commands, const VkDebugUtilsLabelEXT& label, LabelChange change) {
  const char* name = from_handle(commands)->copy(name_of(label), std::strlen(name_of(label)) + 1).data();
  record(commands, [name, color = std::to_array(label.color), change] {
    (queue_activity().command_labels.*change)({name, color});
  });
}

}  // namespace

void entry::CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  record_label(commands, *label, &LabelStack::begin);
}

void entry::CmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  record_label(commands, *label, &LabelStack::insert);
}

void entry::CmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
  record(commands, [] { queue_activity().command_labels.end(); });
}

}  // namespace scoria::icd
