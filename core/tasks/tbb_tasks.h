// Starting and awaiting oneTBB's tasks, inside with_workers(). Private to core/tasks.
#pragma once

#include <oneapi/tbb/task_group.h>

#include <new>
#include <utility>

namespace scoria {

// Whether the calling thread is inside with_workers() or a task, and whether it may start tasks there.
bool is_in_scope();
bool can_spawn();

// Brings one more worker to the tasks, if there is one. Returns the group for a new task, or null if no worker exists.
tbb::task_group* call_worker() noexcept;
void note_failed_start() noexcept;

// Returns whether `task`, which must not throw, will be run.
template <typename Task>
bool spawn(const Task& task) noexcept {
  tbb::task_group* const group = call_worker();
  try {
    if (group != nullptr) group->run(task);
    return group != nullptr;
  } catch (const std::bad_alloc&) {
    note_failed_start();
    return false;
  }
}

// Holds a thread, which runs tasks meanwhile, until another thread opens it. The constructor throws std::bad_alloc.
class Gate {
 public:
  Gate() : key_(group_.defer([] {})) {}

  // The gate may be gone before this returns.
  void open() { const tbb::task_handle dropped = std::move(key_); }
  void wait() { group_.wait(); }

 private:
  tbb::task_group group_;
  tbb::task_handle key_;
};

// Whether this thread is a worker that background work wants, and that nothing waits beneath. If so, it goes there
// once its task returns.
bool is_called_away() noexcept;

// While one exists, the thread has work of its own to come back to.
class Occupied {
 public:
  Occupied();
  ~Occupied();
  Occupied(const Occupied&) = delete;
  Occupied& operator=(const Occupied&) = delete;
};

}  // namespace scoria
