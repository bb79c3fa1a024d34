// Stands in for the vertical blank, so that a program that counts on FIFO to hold it back does not spin.
#pragma once

#include <chrono>

namespace scoria::icd {

class FramePacer {
 public:
  using Clock = std::chrono::steady_clock;

  // 0 holds nothing back.
  explicit FramePacer(double hertz = 0)
      : period_(std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(hertz > 0 ? 1 / hertz : 0))) {
  }

  // How long the program should wait after presenting at `now`. Late frames earn no credit beyond one period, and a
  // program that is slower than the display never waits.
  Clock::duration wait_after_present(Clock::time_point now) {
    due_ += period_;
    if (due_ + period_ < now) due_ = now;
    return due_ > now ? due_ - now : Clock::duration::zero();
  }

 private:
  Clock::duration period_;
  Clock::time_point due_;  // of the last frame
};

}  // namespace scoria::icd
