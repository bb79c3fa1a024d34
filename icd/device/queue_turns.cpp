#include "icd/device/queue_turns.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "core/settings.h"
#include "icd/device/queue.h"

namespace scoria::icd {
namespace {

using Place = QueuePlaces::Place;

class Line {
 public:
  void join(std::list<Place>& places) {
    const std::lock_guard lock(mutex_);
    places_.splice(places_.end(), places);
  }

  // A batch that could start stays so, and its own thread is on the way here: only a turn's end needs to wake anyone.
  void take_turn(const Batch& batch) {
    std::unique_lock lock(mutex_);
    const auto own = find(batch);
    own->standing_aside = false;
    turn_ended_.wait(lock, [&] {
      return holder_ == nullptr &&
             std::none_of(places_.begin(), own, [&](const Place& place) { return could_start(place); });
    });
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
    places_.erase(find(batch));
    if (holder_ == &batch) holder_ = nullptr;
    turn_ended_.notify_all();
  }

 private:
  std::list<Place>::iterator find(const Batch& batch) { return std::ranges::find(places_, &batch, &Place::batch); }

  bool could_start(const Place& place) const {
    const auto is_over = [](const Batch::Point& wait) { return wait.claim.payload->value() >= wait.claim.value; };
    return !place.standing_aside && &*std::ranges::find(places_, place.queue, &Place::queue) == &place &&
           std::ranges::all_of(place.batch->waits, is_over);
  }

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::list<Place> places_;  // in the order of submission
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
  if (!settings().deterministic) return;
  line();
  for (const Batch& batch : batches) places_.push_back({&queue, &batch});
}

void QueuePlaces::join_line() noexcept {
  if (!places_.empty()) line().join(places_);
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
