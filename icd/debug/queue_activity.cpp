#include "icd/debug/queue_activity.h"

#include <cstring>

#include "icd/base/entry.h"
#include "icd/command/command_buffer.h"
#include "icd/device/queue.h"

namespace scoria::icd {
namespace {

thread_local QueueActivity* own_activity = nullptr;

using LabelChange = void (LabelStack::*)(Label);

const char* name_of(const VkDebugUtilsLabelEXT& label) { return label.pLabelName ? label.pLabelName : ""; }

void record_label(VkCommandBuffer commands, const VkDebugUtilsLabelEXT& label, LabelChange change) {
  const char* name = from_handle(commands)->copy(name_of(label), std::strlen(name_of(label)) + 1).data();
  record(commands, [name, color = std::to_array(label.color), change] {
    (queue_activity().command_labels.*change)({name, color});
  });
}

void submit_label(VkQueue queue, const VkDebugUtilsLabelEXT& label, LabelChange change) {
  from_handle(queue)->submit_work([kept = Label{name_of(label), std::to_array(label.color)}, change] {
    (queue_activity().queue_labels.*change)(kept);
  });
}

}  // namespace

void LabelStack::begin(Label label) {
  ++changes_;
  drop_inserted();
  labels_.push_back(std::move(label));
}

void LabelStack::end() {
  ++changes_;
  drop_inserted();
  if (!labels_.empty()) labels_.pop_back();
}

void LabelStack::insert(Label label) {
  begin(std::move(label));
  has_inserted_ = true;
}

void LabelStack::drop_inserted() {
  if (std::exchange(has_inserted_, false)) labels_.pop_back();
}

QueueActivity& queue_activity() {
  static QueueActivity none;
  return own_activity ? *own_activity : none;
}

void use_activity_on_this_thread(QueueActivity* activity) { own_activity = activity; }

void entry::CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  record_label(commands, *label, &LabelStack::begin);
}

void entry::CmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  record_label(commands, *label, &LabelStack::insert);
}

void entry::CmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
  record(commands, [] { queue_activity().command_labels.end(); });
}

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
