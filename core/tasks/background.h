// Work that nobody waits for, such as compiling a routine that already runs.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <new>

namespace scoria {

// From the least urgent up.
enum class Priority : uint8_t {
  Guess,    // it may never be needed, so it waits a while, and for a machine that has nothing else to do
  Improve,  // it makes fast work faster
  Relieve,  // it makes slow work fast
};

// Has a worker run `job`, which must not throw, and returns whether there is one to do so. Among those of a priority,
// the oldest runs first. Jobs that have not begun when the last device ends are dropped.
bool run_in_background(Priority priority, std::function<void()> job) noexcept;

// Whether there is other work for the workers. A long guess then ends early.
bool workers_are_wanted() noexcept;

// run_in_background() for a job that keeps `owner` alive while it runs, and is dropped if that has gone before.
template <typename Job>
bool run_for(const std::weak_ptr<const void>& owner, Priority priority, const Job& job) noexcept {
  try {
    return !owner.expired() && run_in_background(priority, [owner, job] {
      if (const auto alive = owner.lock()) job();
    });
  } catch (const std::bad_alloc&) {
    return false;
  }
}

}  // namespace scoria
