// What a queue's thread is doing, in the application's own words, for the messages that arise there.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

struct Label {
  std::string name;
  std::array<float, 4> color;
};

// The open regions, outermost first, and then the latest label inserted since one began or ended.
class LabelStack {
 public:
  void begin(Label label);
  void end();
  void insert(Label label);

  const std::vector<Label>& labels() const { return labels_; }

  uint64_t changes() const { return changes_; }

 private:
  void drop_inserted();

  std::vector<Label> labels_;
  bool has_inserted_ = false;
  uint64_t changes_ = 0;
};

using LabelChange = void (LabelStack::*)(Label);

inline const char* name_of(const VkDebugUtilsLabelEXT& label) { return label.pLabelName ? label.pLabelName : ""; }

struct QueueActivity {
  const Queue* queue = nullptr;  // null on other threads
  const CommandBuffer* command_buffer = nullptr;
  LabelStack queue_labels;
  LabelStack command_labels;  // a region may span command buffers
};

// That of the calling thread. All threads but the queues' share an empty one, which they only read.
QueueActivity& queue_activity();
void use_activity_on_this_thread(QueueActivity* activity);

}  // namespace scoria::icd
