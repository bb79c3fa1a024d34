// An event: a flag that the host and the queues set, and that queues wait for.
#pragma once

#include <atomic>

#include "icd/base/monitor.h"
#include "icd/base/object.h"

namespace scoria::icd {

class Event : public Object {
 public:
  explicit Event(Monitor& monitor) : monitor_(monitor) {}

  bool is_set() const { return set_.load(); }
  void reset() { set_.store(false); }
  void set() {
    Monitor& monitor = monitor_;  // the event may be destroyed as soon as it is set
    set_.store(true);
    monitor.notify();
  }

 private:
  Monitor& monitor_;
  std::atomic<bool> set_ = false;
};

}  // namespace scoria::icd
