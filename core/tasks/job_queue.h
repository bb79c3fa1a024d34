// The background jobs that have not begun, and when each may. Private to core/tasks, and not thread-safe.
#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <list>
#include <optional>

#include "core/tasks/background.h"

namespace scoria {

class JobQueue {
 public:
  using Clock = std::chrono::steady_clock;
  struct Job {
    std::function<void()> body;
    Clock::time_point added;
    uint64_t busy_submits;  // before it
  };

  void add(Priority priority, std::function<void()>&& body) {
    jobs_[static_cast<size_t>(priority)].push_back({std::move(body), Clock::now(), busy_submits_});
  }

  bool has_urgent() const { return !at(Priority::Relieve).empty() || !at(Priority::Improve).empty(); }

  // When the next guess may begin.
  std::optional<Clock::time_point> next_guess() const {
    if (at(Priority::Guess).empty()) return std::nullopt;
    return std::max(at(Priority::Guess).front().added + kGuessDelay, calm_from_);
  }

  // Says that the machine has other work, and is likely to for `time` more.
  void put_off_guesses(Clock::duration time) { calm_from_ = std::max(calm_from_, Clock::now() + time); }

  // Says that a submit has taken every worker. A guess that has seen several go by was wrong, or has come too late.
  void note_busy_submit() {
    put_off_guesses(kFrameGap);
    ++busy_submits_;
    std::erase_if(jobs_.front(), [&](const Job& job) { return busy_submits_ - job.busy_submits > kGuessLife; });
  }

  // There must be one.
  Job take() {
    size_t priority = jobs_.size() - 1;
    while (jobs_[priority].empty()) --priority;
    Job job = std::move(jobs_[priority].front());
    jobs_[priority].pop_front();
    return job;
  }

 private:
  // A test suite uses a pipeline at once and briefly, and would gain nothing.
  static constexpr std::chrono::milliseconds kGuessDelay{50};
  // Work that took every worker is likely to be followed by more within this time.
  static constexpr std::chrono::milliseconds kFrameGap{100};
  static constexpr uint64_t kGuessLife = 8;

  const std::list<Job>& at(Priority priority) const { return jobs_[static_cast<size_t>(priority)]; }

  std::array<std::list<Job>, static_cast<size_t>(Priority::Relieve) + 1> jobs_;
  Clock::time_point calm_from_;
  uint64_t busy_submits_ = 0;
};

}  // namespace scoria
