// A flag that a queue sets and the host waits for.
#pragma once

#include <atomic>

#include "icd/base/object.h"
#include "icd/sync/monitor.h"

namespace scoria::icd {

class Fence : public Object {
 public:
  Fence(Monitor& monitor, bool signaled) : monitor_(monitor), signaled_(signaled) {}

  bool signaled() const { return signaled_.load(); }
  void reset() { signaled_.store(false); }
  void signal() {
    Monitor& monitor = monitor_;  // the fence may be destroyed as soon as it is signaled
    signaled_.store(true);
    monitor.notify();
  }

 private:
  Monitor& monitor_;
  std::atomic<bool> signaled_;
};

}  // namespace scoria::icd
