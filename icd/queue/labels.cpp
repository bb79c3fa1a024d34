// The labels of a queue's regions.
#include "icd/base/entry.h"
#include "icd/queue/queue.h"
#include "icd/recording/queue_activity.h"

namespace scoria::icd {
namespace {

void submit_label(VkQueue queue, const VkDebugUtilsLabelEXT& label, LabelChange change) {
  from_handle(queue)->submit_work([kept = Label{name_of(label), std::to_array(label.color)}, change] {
    (queue_activity().queue_labels.*change)(kept);
  });
}

}  // namespace

void entry::QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  submit_label(queue, *label, &LabelStack::begin);
}

void entry::QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  submit_label(queue, *label, &LabelStack::insert);
}

void entry::QueueEndDebugUtilsLabelEXT(VkQueue queue) {
  from_handle(queue)->submit_work([] { queue_activity().queue_labels.end(); });
}

}  // namespace scoria::icd
