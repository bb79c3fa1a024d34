#include "core/tasks/worker_pool.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "core/cpu/hints.h"
#include "core/os/process.h"
#include "core/os/thread.h"
#include "core/os/thread_storage.h"
#include "core/tasks/scheduler.h"

namespace scoria {
namespace {

using Lock = std::unique_lock<std::mutex>;

// Longer than the serial steps between the loops of a frame, so that a busy device's workers do not sleep.
constexpr std::chrono::microseconds kPollTime{400};

// Gives way to any other thread that wants this CPU.
void poll(FunctionRef<bool()> ready) {
  constexpr int kChecksBetweenYields = 32;
  const auto deadline = std::chrono::steady_clock::now() + kPollTime;
  do {
    for (int check = 0; check < kChecksBetweenYields; ++check) {
      if (ready()) return;
      pause_cpu();
    }
    std::this_thread::yield();
  } while (std::chrono::steady_clock::now() < deadline);
}

// One call of `share_work`, on its caller's stack. It changes only under the pool's lock.
struct Offer {
  FunctionRef<void(uint32_t)> work;
  uint32_t seats;
  uint32_t next_seat = 1;
  std::atomic<uint32_t> helpers{0};
  Offer* next = nullptr;
};

class Pool {
 public:
  // Never destroyed, because workers may outlive exit handlers. The child of a fork has no workers, and may have
  // inherited a held lock, so it starts afresh.
  static Pool& instance() noexcept {
    alignas(Pool) static std::byte storage[sizeof(Pool)];
    static Pool* const pool = [] {
      Pool* const first = new (storage) Pool;
      on_fork(nullptr, nullptr, [] { new (storage) Pool; });
      return first;
    }();
    return *pool;
  }

  void share(Offer& offer) {
    Lock lock = acquire();
    offer.next = offers_;
    offers_ = &offer;
    invite(lock);
    offer.work(0);

    lock = acquire();
    withdraw(offer);
    const auto helpers_are_done = [&] { return offer.helpers.load(std::memory_order_relaxed) == 0; };
    if (helpers_are_done()) return;
    lock.unlock();
    poll(helpers_are_done);
    lock = acquire();
    finished_.wait(lock, helpers_are_done);
  }

  void hold() {
    const Lock lock = acquire();
    ++holds_;
  }

  void release() {
    Lock lock = acquire();
    if (holds_ == 0) return;  // in the child of a fork
    if (--holds_ != 0) return;
    std::vector<Thread> leaving;
    leaving.swap(threads_);
    ++generation_;
    ++news_;
    lock.unlock();
    offered_.notify_all();
    for (const Thread& thread : leaving) thread.join();
  }

 private:
  // The lock is held for a few instructions, far less than sleeping on it would take.
  Lock acquire() {
    constexpr int kTries = 64;
    for (int attempt = 0; attempt < kTries; ++attempt) {
      if (mutex_.try_lock()) return {mutex_, std::adopt_lock};
      pause_cpu();
    }
    return Lock(mutex_);
  }

  void withdraw(const Offer& offer) {
    for (Offer** link = &offers_; *link; link = &(*link)->next) {
      if (*link != &offer) continue;
      *link = offer.next;
      return;
    }
  }

  // Finds workers for up to two free seats, and unlocks. Each that comes does the same, which spreads the cost of
  // waking and stops when the work runs out.
  void invite(Lock& lock) {
    const uint32_t wanted = offers_ ? std::min(offers_->seats - offers_->next_seat, 2u) : 0;
    const uint32_t missing = wanted - std::min(wanted, polling_);
    const uint32_t woken = std::min(missing, sleeping_);
    for (uint32_t count = woken; count < missing; ++count) add_thread();
    lock.unlock();
    if (wanted != 0) ++news_;
    for (uint32_t count = 0; count < woken; ++count) offered_.notify_one();
  }

  // Without memory or a thread, the work runs on those that there are.
  void add_thread() noexcept {
    if (threads_.size() + 1 >= worker_count()) return;
    try {
      threads_.reserve(worker_count());
    } catch (const std::bad_alloc&) {
      return;
    }
    if (const auto thread = start_thread("scoria-worker", [this] { serve(); })) threads_.push_back(*thread);
  }

  void serve() {
    if (!prepare_thread_storage()) return;
    Lock lock = acquire();
    // The last device may have gone before this thread began.
    if (std::ranges::none_of(threads_, &Thread::is_current)) return;
    const uint64_t generation = generation_;
    while (generation == generation_) {
      if (offers_) {
        help(*offers_, lock);
      } else {
        rest(generation, lock);
      }
    }
  }

  void help(Offer& offer, Lock& lock) {
    const uint32_t seat = offer.next_seat++;
    ++offer.helpers;
    if (offer.next_seat == offer.seats) withdraw(offer);
    invite(lock);
    offer.work(seat);
    lock = acquire();
    withdraw(offer);
    if (--offer.helpers == 0) finished_.notify_all();
  }

  void rest(uint64_t generation, Lock& lock) {
    const uint64_t seen = news_.load();
    ++polling_;
    lock.unlock();
    poll([&] { return news_.load(std::memory_order_relaxed) != seen; });
    lock = acquire();
    --polling_;
    if (offers_ || generation != generation_ || news_.load() != seen) return;
    ++sleeping_;
    offered_.wait(lock);
    --sleeping_;
  }

  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable finished_;
  Offer* offers_ = nullptr;  // those with a free seat, the newest first
  std::vector<Thread> threads_;
  uint32_t polling_ = 0;
  uint32_t sleeping_ = 0;
  uint32_t holds_ = 0;
  uint64_t generation_ = 0;                    // a worker ends when this changes
  alignas(64) std::atomic<uint64_t> news_{0};  // what polling workers watch
};

}  // namespace

void share_work(uint32_t seats, FunctionRef<void(uint32_t)> work) noexcept {
  if (seats <= 1) return work(0);
  Offer offer{work, seats};
  Pool::instance().share(offer);
}

void hold_workers() noexcept { Pool::instance().hold(); }

void release_workers() noexcept { Pool::instance().release(); }

}  // namespace scoria
