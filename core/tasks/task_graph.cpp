#include "core/tasks/task_graph.h"

#include <bit>
#include <optional>
#include <thread>

#include "core/tasks/deferred_failure.h"
#include "core/tasks/tbb_tasks.h"

namespace scoria {
namespace {

using Set = TaskGraph::Set;

Set only(uint32_t place) { return Set{1} << place; }

uint32_t take_first(Set& nodes) {
  const auto place = static_cast<uint32_t>(std::countr_zero(nodes));
  nodes &= nodes - 1;
  return place;
}

}  // namespace

uint32_t TaskGraph::next_place() {
  if ((unfinished() & only(next_)) != 0) wait(only(next_));
  return next_;
}

void TaskGraph::add(Set after, Size size, std::function<void()> body) {
  const uint32_t place = next_place();
  let_go(after);
  throw_failure();
  next_ = (next_ + 1) % kPlaces;
  {
    const std::lock_guard lock(mutex_);
    nodes_[place] = {std::move(body), after & unfinished_};
    unfinished_ |= only(place);
    if (nodes_[place].after != 0) {
      blocked_ |= only(place);
      return;
    }
  }
  if (size == Size::Brief || !can_spawn()) {
    run_from(place);
  } else {
    held_ = only(place);
    held_size_ = size;
  }
  throw_failure();
}

void TaskGraph::let_go(Set needed) {
  if (held_ == 0) return;
  const bool is_needed = (needed & held_) != 0;
  is_needed ? run_from(take_first(held_)) : start(take_first(held_));
}

void TaskGraph::start_wide() {
  if (held_size_ == Size::Wide) let_go(0);
}

void TaskGraph::start(uint32_t place) {
  if (!spawn([this, place] { run_from(place); })) run_from(place);
}

// Goes on with a node that this one let begin. Once the last has ended, the graph may be gone.
void TaskGraph::run_from(uint32_t place) noexcept {
  for (Set ready = run_one(place); ready != 0; ready = run_one(place)) {
    place = take_first(ready);
    while (ready != 0) start(take_first(ready));
    if (is_called_away() && spawn([this, place] { run_from(place); })) return;
  }
}

// Returns the nodes that can now begin.
Set TaskGraph::run_one(uint32_t place) noexcept {
  std::exception_ptr failure;
  try {
    const Occupied occupied;
    if (!failed_) nodes_[place].body();
    throw_deferred_failure();
  } catch (...) {
    failure = std::current_exception();
  }
  nodes_[place].body = nullptr;

  std::unique_lock lock(mutex_);
  if (failure && !failure_) {
    failure_ = std::move(failure);
    failed_ = true;
  }
  Set ready = 0;
  for (Set left = blocked_; left != 0;) {
    const uint32_t other = take_first(left);
    nodes_[other].after &= ~only(place);
    if (nodes_[other].after == 0) ready |= only(other);
  }
  blocked_ &= ~ready;
  const Set unfinished = unfinished_ &= ~only(place);
  Gate* const gate = (unfinished & awaited_) == 0 ? std::exchange(gate_, nullptr) : nullptr;
  lock.unlock();
  if (gate != nullptr) gate->open();
  return ready;
}

void TaskGraph::join(Set nodes) noexcept {
  if ((unfinished() & nodes) != 0) let_go(nodes);
  std::optional<Gate> gate;
  while (!gate && (unfinished() & nodes) != 0) {
    try {
      gate.emplace();
    } catch (const std::bad_alloc&) {
      std::this_thread::yield();  // a node is started only where a worker exists
    }
  }
  {
    const std::lock_guard lock(mutex_);
    if (!gate || (unfinished_ & nodes) == 0) return;
    awaited_ = nodes;
    gate_ = &*gate;
  }
  gate->wait();
}

void TaskGraph::wait(Set nodes) {
  if (nodes != 0) join(nodes);
  throw_failure();
}

void TaskGraph::abandon() noexcept {
  failed_ = true;
  join(kAll);
  failure_ = nullptr;
  failed_ = false;
}

void TaskGraph::throw_failure() {
  if (!failed_.load(std::memory_order_acquire)) [[likely]]
    return;
  const std::lock_guard lock(mutex_);
  std::rethrow_exception(failure_);
}

}  // namespace scoria
