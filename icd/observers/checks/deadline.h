// A thread that raises a flag when a submit has run for longer than SCORIA_TIMEOUT.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "core/os/thread.h"

namespace scoria::icd {

class Monitor;

class Deadline {
 public:
  // `monitor` is notified when the flag rises. With 0 seconds it never does, and there is no thread.
  Deadline(double seconds, Monitor& monitor);
  ~Deadline();

  void start();
  void cancel();
  const std::atomic<uint32_t>& expired() const { return expired_; }

 private:
  using Clock = std::chrono::steady_clock;

  void watch();

  Clock::duration limit_;
  Monitor& monitor_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Clock::time_point> end_;  // less the time spent compiling
  bool idle_ = false;                     // the thread waits without a time limit
  bool stopping_ = false;
  std::atomic<uint32_t> expired_ = 0;
  std::optional<Thread> thread_;
};

}  // namespace scoria::icd
