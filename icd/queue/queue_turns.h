// With SCORIA_DETERMINISTIC, the queues of a process take turns: of the batches that could start, the one that was
// submitted first runs, and runs alone.
#pragma once

#include <cstdint>
#include <list>

#include "core/common/function_ref.h"

namespace scoria::icd {

struct Batch;
class Queue;

// The places in line of one submission. They are empty while the setting is off.
class QueuePlaces {
 public:
  struct Place {
    const Batch* batch = nullptr;
    uint64_t number = 0;  // in the order of submission
  };

  // The batches that one queue has yet to finish.
  struct Lane {
    const Queue* queue = nullptr;
    std::list<Place> places;
    bool standing_aside = false;
  };

  // The batches must keep their addresses until they have run. Throws std::bad_alloc.
  QueuePlaces(const Queue& queue, const std::list<Batch>& batches);
  // Call once the batches' waits are claimed.
  void join_line() noexcept;

 private:
  std::list<Lane> lane_;  // one, so that joining the line takes no memory
};

// Made on a queue's thread for each batch. Its end gives up the batch's place in line.
class QueueTurn {
 public:
  explicit QueueTurn(const Batch& batch) : batch_(batch) {}
  ~QueueTurn();
  QueueTurn(const QueueTurn&) = delete;
  QueueTurn& operator=(const QueueTurn&) = delete;

  // Call once the batch's waits are over. Waits for its turn, and holds it.
  void take();

  // Calls `wait`, and lets other queues run meanwhile.
  static void stand_aside(FunctionRef<void()> wait);

 private:
  const Batch& batch_;
};

}  // namespace scoria::icd
