#include "icd/sync/polling.h"

#include <algorithm>

#include "core/os/clock.h"
#include "core/tasks/workers.h"
#include "icd/device/device.h"

namespace scoria::icd {
namespace {

// In nanoseconds. Some programs pause for tens of microseconds between two questions.
constexpr uint64_t kLongestBreak = 150'000;
constexpr uint64_t kShortestSpin = 200'000;
constexpr uint64_t kLongestRest = 1'000'000;
constexpr uint32_t kFewestQuestions = 4;

struct Spin {
  const void* subject = nullptr;
  uint64_t start = 0;
  uint64_t last = 0;
  uint32_t questions = 0;
};
thread_local Spin spin;

}  // namespace

// The rests grow with the spin, so a thread that only looks now and then between other work loses little.
void rest_if_spinning(Device& device, const void* subject, FunctionRef<bool()> ready) {
  const uint64_t now = monotonic_time();
  if (subject != spin.subject || now - spin.last > kLongestBreak) spin = {subject, now};
  spin.last = now;
  if (++spin.questions < kFewestQuestions || now - spin.start < kShortestSpin || !cpus_are_taken()) return;
  device.monitor().wait([&] { return ready() || device.lost(); }, std::min(now - spin.start, kLongestRest));
  spin.last = monotonic_time();
}

}  // namespace scoria::icd
