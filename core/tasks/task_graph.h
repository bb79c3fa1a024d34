// Runs pieces of work beside each other, and beside the thread that adds them, as far as their order allows.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>

namespace scoria {

class Gate;

// Used by one thread, and empty whenever that leaves with_workers(). Outside that, each node runs as it is added.
// After a node throws or defers a failure, no other begins, and add() and wait() throw its exception until abandon().
class TaskGraph {
 public:
  // A node has one of these places, in turn. A set of nodes has a bit for each.
  static constexpr uint32_t kPlaces = 64;
  using Set = uint64_t;
  static constexpr Set kAll = ~Set{0};

  // It only decides on which thread a node runs. The adding thread keeps the newest node for itself, and hands it over
  // only when there is other work to do beside it.
  enum class Size : uint8_t {
    Brief,   // shorter than handing it over
    Narrow,  // it keeps one thread busy
    Wide,
  };

  Set unfinished() const { return unfinished_.load(std::memory_order_acquire); }

  // Waits until the place of the next node is free, and returns it.
  uint32_t next_place();
  // Runs `body` once the nodes of `after` have ended. It may use parallel_for().
  void add(Set after, Size size, std::function<void()> body);
  // Says that the adding thread has work of its own for a while, beside which a wide node should run.
  void start_wide();
  // Takes up work until the nodes have ended.
  void wait(Set nodes = kAll);
  // Drops the nodes that have not begun, waits for the others, and forgets any failure.
  void abandon() noexcept;

 private:
  struct Node {
    std::function<void()> body;
    Set after = 0;
  };

  void let_go(Set needed);
  void start(uint32_t place);
  void run_from(uint32_t place) noexcept;
  Set run_one(uint32_t place) noexcept;
  void join(Set nodes) noexcept;
  void throw_failure();

  std::array<Node, kPlaces> nodes_;
  uint32_t next_ = 0;
  Set held_ = 0;  // the newest node, if it could begin
  Size held_size_ = Size::Brief;
  std::atomic<Set> unfinished_ = 0;
  std::atomic<bool> failed_ = false;

  std::mutex mutex_;
  Set blocked_ = 0;
  Set awaited_ = 0;
  Gate* gate_ = nullptr;  // opens when those have ended
  std::exception_ptr failure_;
};

}  // namespace scoria
