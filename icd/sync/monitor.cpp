#include "icd/sync/monitor.h"

#include <sched.h>

#include <algorithm>
#include <chrono>

namespace scoria::icd {
namespace {

using Clock = std::chrono::steady_clock;

// About the cost of a sleep and a wake-up, so polling at most doubles the price of a long wait.
constexpr std::chrono::nanoseconds kPollTime{30'000};
// Longer timeouts would overflow the clock. This one is 146 years.
constexpr uint64_t kForever = uint64_t{1} << 62;

bool poll(FunctionRef<bool()> ready, Clock::time_point deadline) {
  constexpr int kChecksBetweenClockReads = 8;
  do {
    for (int i = 0; i < kChecksBetweenClockReads; ++i) {
      __builtin_ia32_pause();
      if (ready()) return true;
    }
  } while (Clock::now() < deadline);
  return false;
}

}  // namespace

void Monitor::notify() noexcept {
  notifier_cpu_.store(sched_getcpu(), std::memory_order_relaxed);
  if (sleepers_.load() == 0) return;
  // A sleeper holds the lock from its last look at the condition until it sleeps.
  {
    const std::lock_guard lock(mutex_);
  }
  changed_.notify_all();
}

bool Monitor::wait(FunctionRef<bool()> ready, uint64_t timeout_ns) {
  if (ready()) return true;
  if (timeout_ns == 0) return false;
  const Clock::time_point start = Clock::now();
  const std::chrono::nanoseconds timeout(std::min(timeout_ns, kForever));
  // Polling on the CPU of the thread that is waited for would only hold it up.
  const bool shares_cpu = notifier_cpu_.load(std::memory_order_relaxed) == sched_getcpu();
  if (!shares_cpu && poll(ready, start + std::min(timeout, kPollTime))) return true;

  std::unique_lock lock(mutex_);
  ++sleepers_;
  bool result = true;
  if (timeout_ns >= kForever) {
    changed_.wait(lock, ready);
  } else {
    result = changed_.wait_until(lock, start + timeout, ready);
  }
  --sleepers_;
  return result;
}

}  // namespace scoria::icd
