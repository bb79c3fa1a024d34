#include "icd/observers/checks/deadline.h"

#include <algorithm>

#include "core/common/error.h"
#include "icd/base/monitor.h"
#include "shader_jit/cache/compile_clock.h"

namespace scoria::icd {
namespace {

// While a shader compiles, the end keeps its distance, however short that is.
constexpr std::chrono::milliseconds kShortestSleep(1);

}  // namespace

Deadline::Deadline(double seconds, Monitor& monitor)
    : limit_(std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(seconds))), monitor_(monitor) {
  if (seconds == 0) return;
  thread_ = start_thread("scoria-timeout", [this] { watch(); });
  if (!thread_) throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "cannot start a thread for SCORIA_TIMEOUT");
}

Deadline::~Deadline() {
  if (!thread_) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_->join();
}

// A thread that sleeps towards an earlier submit's end wakes in time for this one's.
void Deadline::start() {
  const std::lock_guard lock(mutex_);
  end_ = Clock::now() + limit_ - jit::time_spent_compiling();
  expired_ = 0;
  if (idle_) changed_.notify_one();
}

void Deadline::cancel() {
  const std::lock_guard lock(mutex_);
  end_.reset();
}

void Deadline::watch() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    idle_ = !end_;
    if (!end_) {
      changed_.wait(lock);
    } else if (const Clock::time_point now = Clock::now(), end = *end_ + jit::time_spent_compiling(); now < end) {
      changed_.wait_until(lock, std::max(end, now + kShortestSleep));
    } else {
      end_.reset();
      expired_ = 1;
      monitor_.notify();
    }
  }
}

}  // namespace scoria::icd
