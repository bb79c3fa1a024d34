#include "icd/base/monitor.h"

#include <algorithm>
#include <chrono>

#include "core/cpu/hints.h"
#include "core/os/futex.h"
#include "core/os/thread.h"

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
      pause_cpu();
      if (ready()) return true;
    }
  } while (Clock::now() < deadline);
  return false;
}

}  // namespace

void Monitor::notify() noexcept {
  notifier_cpu_.store(current_cpu(), std::memory_order_relaxed);
  if (sleepers_.load() != 0) futex_announce(changes_, FutexScope::Process);
}

bool Monitor::wait(FunctionRef<bool()> ready, uint64_t timeout_ns) {
  if (ready()) return true;
  if (timeout_ns == 0) return false;
  const Clock::time_point start = Clock::now();
  const std::chrono::nanoseconds timeout(std::min(timeout_ns, kForever));
  // Polling on the CPU of the thread that is waited for would only hold it up.
  const bool shares_cpu = notifier_cpu_.load(std::memory_order_relaxed) == current_cpu();
  if (!shares_cpu && poll(ready, start + std::min(timeout, kPollTime))) return true;

  ++sleepers_;
  bool result = false;
  while (true) {
    const uint32_t seen = changes_.load();
    result = ready();
    const std::chrono::nanoseconds left = timeout - (Clock::now() - start);
    if (result || left.count() <= 0) break;
    futex_wait(changes_, seen, timeout_ns >= kForever ? UINT64_MAX : left.count(), FutexScope::Process);
  }
  --sleepers_;
  return result;
}

}  // namespace scoria::icd
