// Lets threads wait for conditions on atomics: a short poll, so that a tiny submit returns at once, then a sleep.
#pragma once

#include <atomic>
#include <cstdint>

#include "core/common/function_ref.h"

namespace scoria::icd {

class Monitor {
 public:
  // Call after a sequentially consistent store to anything that a waiter may be reading.
  void notify() noexcept;
  // Whether `ready()` came to hold in time. UINT64_MAX waits for ever.
  bool wait(FunctionRef<bool()> ready, uint64_t timeout_ns = UINT64_MAX);

 private:
  std::atomic<uint32_t> sleepers_ = 0;  // and any whose threads were ended in their sleep
  std::atomic<int> notifier_cpu_ = -1;  // where the last notify() ran
  std::atomic<uint32_t> changes_ = 0;
};

}  // namespace scoria::icd
