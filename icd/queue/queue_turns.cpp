#include "icd/queue/queue_turns.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "core/base/settings.h"
#include "icd/queue/queue.h"

namespace scoria::icd {
namespace {

using Place = QueuePlaces::Place;
using Lane = QueuePlaces::Lane;

// Only the first batch of a queue can start, so no step looks further than that.
class Line {
 public:
  void join(std::list<Lane>& arrivals) {
    const std::lock_guard lock(mutex_);
    Lane& arrival = arrivals.front();
    for (Place& place : arrival.places) place.number = next_number_++;
    const auto lane = std::ranges::find(lanes_, arrival.queue, &Lane::queue);
    if (lane == lanes_.end()) return lanes_.splice(lanes_.end(), arrivals);
    lane->places.splice(lane->places.end(), arrival.places);
  }

  // A batch that could start stays so, and its own thread is on the way here: only a turn's end needs to wake anyone.
  void take_turn(const Batch& batch) {
    std::unique_lock lock(mutex_);
    Lane& own = *find(batch);
    own.standing_aside = false;
    const auto goes_first = [&](const Lane& lane) {
      return lane.places.front().number < own.places.front().number && could_start(lane);
    };
    turn_ended_.wait(lock, [&] { return holder_ == nullptr && std::ranges::none_of(lanes_, goes_first); });
    holder_ = &batch;
  }

  void stand_aside(const Batch& batch) {
    const std::lock_guard lock(mutex_);
    find(batch)->standing_aside = true;
    holder_ = nullptr;
    turn_ended_.notify_all();
  }

  // A batch whose device is lost may leave without having had its turn.
  void leave(const Batch& batch) {
    const std::lock_guard lock(mutex_);
    const auto lane = find(batch);
    lane->places.pop_front();
    lane->standing_aside = false;
    if (lane->places.empty()) lanes_.erase(lane);
    if (holder_ == &batch) holder_ = nullptr;
    turn_ended_.notify_all();
  }

 private:
  std::list<Lane>::iterator find(const Batch& batch) {
    return std::ranges::find(lanes_, &batch, [](const Lane& lane) { return lane.places.front().batch; });
  }

  static bool could_start(const Lane& lane) {
    const auto is_over = [](const Batch::Point& wait) { return wait.claim.payload->value() >= wait.claim.value; };
    return !lane.standing_aside && std::ranges::all_of(lane.places.front().batch->waits, is_over);
  }

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::list<Lane> lanes_;  // none is empty
  uint64_t next_number_ = 0;
  const Batch* holder_ = nullptr;
};

// Never destroyed: queues may still run while the process exits.
Line& line() {
  static Line* const instance = new Line;
  return *instance;
}

thread_local const Batch* running_batch = nullptr;

}  // namespace

QueuePlaces::QueuePlaces(const Queue& queue, const std::list<Batch>& batches) {
  if (!settings().deterministic || batches.empty()) return;
  line();
  lane_.push_back({&queue});
  for (const Batch& batch : batches) lane_.front().places.push_back({&batch});
}

void QueuePlaces::join_line() noexcept {
  if (!lane_.empty()) line().join(lane_);
}

void QueueTurn::take() {
  if (!settings().deterministic) return;
  line().take_turn(batch_);
  running_batch = &batch_;
}

QueueTurn::~QueueTurn() {
  if (settings().deterministic) line().leave(batch_);
  running_batch = nullptr;
}

void QueueTurn::stand_aside(FunctionRef<void()> wait) {
  if (running_batch == nullptr) return wait();
  line().stand_aside(*running_batch);
  wait();
  line().take_turn(*running_batch);
}

}  // namespace scoria::icd
