// In the place of std::latch, std::barrier and std::counting_semaphore, which on Windows can miss a wake-up in GCC 12.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>

namespace scoria {

class Latch {
 public:
  explicit Latch(ptrdiff_t count) : count_(count) {}

  void count_down() {
    const std::lock_guard lock(mutex_);
    if (--count_ == 0) opened_.notify_all();
  }
  void wait() {
    std::unique_lock lock(mutex_);
    opened_.wait(lock, [&] { return count_ <= 0; });
  }
  void arrive_and_wait() {
    count_down();
    wait();
  }

 private:
  std::mutex mutex_;
  std::condition_variable opened_;
  ptrdiff_t count_;
};

}  // namespace scoria
