#include "icd/recording/queue_activity.h"

#include <utility>

namespace scoria::icd {
namespace {

thread_local QueueActivity* own_activity = nullptr;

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

}  // namespace scoria::icd
