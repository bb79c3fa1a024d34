// Binary and timeline semaphores. A binary one is a timeline whose signals and waits are numbered as they are
// submitted.
#pragma once

#include <atomic>

#include "icd/base/object.h"
#include "icd/sync/monitor.h"

namespace scoria::icd {

class Semaphore : public Object {
 public:
  Semaphore(Monitor& monitor, const VkSemaphoreCreateInfo& info);

  uint64_t value() const { return value_.load(); }
  // Raises the value to at least `value`.
  void advance(uint64_t value);

  // The value that a newly submitted signal or wait stands for. `given` counts only for a timeline.
  uint64_t claim_signal(uint64_t given) { return timeline_ ? given : ++signals_; }
  uint64_t claim_wait(uint64_t given) const { return timeline_ ? given : signals_.load(); }

  // Signals a binary semaphore from the host.
  void signal() { advance(claim_signal(0)); }

 private:
  Monitor& monitor_;
  bool timeline_ = false;
  std::atomic<uint64_t> value_ = 0;
  std::atomic<uint64_t> signals_ = 0;
};

}  // namespace scoria::icd
