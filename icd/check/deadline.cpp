#include "icd/check/deadline.h"

#include <pthread.h>

#include <algorithm>
#include <csignal>

#include "core/error.h"
#include "icd/sync/monitor.h"
#include "shader_jit/compile_clock.h"

namespace scoria::icd {
namespace {

// While a shader compiles, the end keeps its distance, however short that is.
constexpr std::chrono::milliseconds kShortestSleep(1);

}  // namespace

Deadline::Deadline(double seconds, Monitor& monitor)
    : limit_(std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(seconds))), monitor_(monitor) {
  if (seconds == 0) return;
  // The thread inherits this mask, so that the application's signals go to its own threads.
  sigset_t blocked;
  sigset_t previous;
  sigfillset(&blocked);
  pthread_sigmask(SIG_SETMASK, &blocked, &previous);
  try {
    thread_ = std::thread([this] { watch(); });
  } catch (const std::exception&) {
    pthread_sigmask(SIG_SETMASK, &previous, nullptr);
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "cannot start a thread for SCORIA_TIMEOUT");
  }
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
}

Deadline::~Deadline() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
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
  pthread_setname_np(pthread_self(), "scoria-timeout");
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
