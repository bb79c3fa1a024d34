// Every slot of the arena is reserved for threads that oneTBB did not start, so it starts none. Ours stay in the arena
// only while some thread is inside with_workers(): an idle driver has no thread in oneTBB, which lets it fork and join.
#include "core/tasks/workers.h"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/cpu/float_mode.h"
#include "core/cpu/hints.h"
#include "core/os/clock.h"
#include "core/os/host_limits.h"
#include "core/os/process.h"
#include "core/os/thread.h"
#include "core/os/thread_end.h"
#include "core/os/thread_storage.h"
#include "core/tasks/job_queue.h"
#include "core/tasks/scheduler.h"
#include "core/tasks/tbb_tasks.h"

namespace scoria {
namespace {

using Lock = std::unique_lock<std::mutex>;

// Threads inside with_workers() at once. Any more run their tasks alone, on a machine that is busy already.
constexpr uint32_t kMaxGuests = 16;
// Longer than the gaps between the submits of a frame, so that a busy device's workers do not sleep.
constexpr std::chrono::microseconds kPollTime{400};
// How often a worker looks whether a guess that is due has room.
constexpr std::chrono::milliseconds kGuessPeriod{25};
constexpr int kPatienceWhenDelayed = 8;

enum class Place : uint8_t { Outside, Alone, InArena };
thread_local Place place = Place::Outside;
thread_local uint32_t occupations = 0;
thread_local Gate* own_gate = nullptr;  // of a worker in the arena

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

void run_at(Place where, FunctionRef<void()> body) {
  const Place before = std::exchange(place, where);
  try {
    body();
  } catch (...) {
    place = before;
    throw;
  }
  place = before;
}

std::atomic<uint32_t> cpus = 0;  // of the process, once any work has begun
std::atomic<uint32_t> lone_threads = 0;

void run_alone(FunctionRef<void()> body) {
  if (place == Place::Alone) return body();
  ++lone_threads;
  try {
    run_at(Place::Alone, body);
  } catch (...) {
    --lone_threads;
    throw;
  }
  --lone_threads;
}

struct TaskArena {
  static int slots() { return static_cast<int>(worker_count() + kMaxGuests); }

  tbb::task_arena arena{slots(), static_cast<unsigned>(slots())};
  // Nothing waits for the group: each starter of tasks counts its own, as a failed start would spoil the group's count.
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group group{context};
  std::atomic<bool> has_lost_count = false;
};

class Workers {
 public:
  // Never destroyed, because workers may outlive exit handlers.
  static Workers& instance() noexcept {
    alignas(Workers) static std::byte storage[sizeof(Workers)];
    static Workers* const workers = [] {
      auto* const first = new (storage) Workers;
      on_fork([] { instance().before_fork(); }, [] { instance().after_fork(); }, [] { instance().begin_in_child(); });
      return first;
    }();
    return *workers;
  }

  void hold() {
    const Lock lock(mutex_);
    ++holds_;
  }

  void release() {
    Lock lock(mutex_);
    if (holds_ == 0) return;  // in the child of a fork
    if (--holds_ != 0) return;
    const std::vector<Thread> leaving = std::exchange(threads_, {});
    const JobQueue dropped = std::exchange(jobs_, {});
    // A group whose count is spoiled would wait for ever.
    const bool ends_arena = guests_ == 0 && arena_ != nullptr && !arena_->has_lost_count;
    const std::unique_ptr<TaskArena> arena(ends_arena ? std::exchange(arena_, nullptr) : nullptr);
    ++generation_;
    announce(lock, true);
    for (const Thread& thread : leaving) thread.join();
  }

  // Null if the caller must do without.
  TaskArena* admit_guest() noexcept {
    const Lock lock(mutex_);
    if (guests_ == kMaxGuests || spoiled_) return nullptr;
    try {
      if (arena_ == nullptr) arena_ = make_arena();
    } catch (const std::exception&) {
      return nullptr;
    }
    ++guests_;
    return arena_;
  }

  // A guest counts apart once it is in the arena, as only a thread that oneTBB knows can open the workers' gates.
  void note_arrival() {
    const Lock lock(mutex_);
    ++arrived_;
  }

  void dismiss_guest(bool arrived) noexcept {
    const Lock lock(mutex_);
    --guests_;
    if (!arrived || --arrived_ != 0) return;
    if (called_ + 1 >= worker_count()) jobs_.note_busy_submit();
    called_ = 0;
    for (Gate* gate : gates_) gate->open();
    gates_.clear();
  }

  tbb::task_group* call() noexcept {
    if (called_.load(std::memory_order_acquire) + 1 >= worker_count()) return &arena_->group;
    Lock lock(mutex_);
    if (threads_.size() <= called_) add_thread();
    if (threads_.empty()) return nullptr;
    called_ = std::min<uint32_t>(called_ + 1, threads_.size());
    announce(lock, false);
    return &arena_->group;
  }

  void note_failed_start() noexcept { arena_->has_lost_count = true; }

  bool add_job(Priority priority, std::function<void()>&& job) {
    Lock lock(mutex_);
    if (holds_ == 0) return false;
    if (threads_.size() <= called_ + running_jobs_) add_thread();
    if (threads_.empty()) return false;
    // A worker that sleeps until the next guess has nothing to learn from a later one.
    const bool is_news = priority != Priority::Guess || !jobs_.next_guess();
    jobs_.add(priority, std::move(job));
    if (is_news) announce(lock, false);
    return true;
  }

  bool are_wanted() {
    const Lock lock(mutex_);
    return running_jobs_ + called_ > threads_.size() || jobs_.has_urgent() || forking_;
  }

  // It takes no lock, as the application may end a thread that polls at any instruction.
  uint32_t count_busy() const { return guests_ + std::max(called_.load(), running_jobs_.load()); }

  bool call_away() noexcept {
    if (!wants_worker_.load(std::memory_order_relaxed)) [[likely]]
      return false;
    const Lock lock(mutex_);
    if (!wants_worker_ || resting_ != 0 || std::erase(gates_, own_gate) == 0) return false;
    wants_worker_ = false;
    own_gate->open();
    return true;
  }

 private:
  // Tasks run in the floating-point mode that their arena was made in.
  static TaskArena* make_arena() {
    const FloatMode mode;
    auto made = std::make_unique<TaskArena>();
    made->arena.initialize();
    return made.release();
  }

  // Background work gets half of the workers, and guesses get only those that other work leaves.
  bool has_room_for_job() const { return !forking_ && running_jobs_ < std::max(worker_count() / 2, 1u); }
  bool can_start_job() const {
    if (!has_room_for_job()) return false;
    if (jobs_.has_urgent()) return true;
    const auto due = jobs_.next_guess();
    return due && running_jobs_ + called_ < threads_.size() && *due <= JobQueue::Clock::now();
  }

  // Tells resting workers of a change, and unlocks.
  void announce(Lock& lock, bool to_all) {
    wants_worker_ = jobs_.has_urgent() && has_room_for_job();
    const bool wakes = sleeping_ != 0 && (to_all || resting_ == sleeping_ || called_ > gates_.size() + 1);
    lock.unlock();
    ++news_;
    if (wakes) to_all ? awake_.notify_all() : awake_.notify_one();
  }

  // Without memory or a thread, the work runs on those that there are.
  void add_thread() noexcept {
    if (threads_.size() + 1 >= worker_count()) return;
    try {
      threads_.reserve(worker_count());
      gates_.reserve(size_t{2} * worker_count());
    } catch (const std::bad_alloc&) {
      return;
    }
    if (const auto thread = start_thread("scoria-worker", [this] { serve(); })) threads_.push_back(*thread);
  }

  void serve() {
    while (!prepare_thread_storage()) {
      const Lock lock(mutex_);
      if (std::ranges::none_of(threads_, &Thread::is_current)) return;
      std::this_thread::yield();
    }
    Lock lock(mutex_);
    // The last device may have gone before this thread began.
    if (std::ranges::none_of(threads_, &Thread::is_current)) return;
    const uint64_t generation = generation_;
    while (generation == generation_) {
      if (can_start_job()) {
        run_job(lock);
      } else if (gates_.size() < called_) {
        run_tasks(lock);
      } else {
        rest(lock);
      }
    }
  }

  void run_job(Lock& lock) {
    JobQueue::Job job = jobs_.take();
    ++running_jobs_;
    if (can_start_job() && resting_ == 0) add_thread();
    announce(lock, false);
    const uint64_t start = monotonic_time() - thread_cpu_time();
    std::exchange(job.body, nullptr)();
    // The time for which this thread was kept from running tells whether other programs want the CPUs.
    const std::chrono::nanoseconds delay(static_cast<int64_t>(monotonic_time() - thread_cpu_time() - start));
    lock.lock();
    --running_jobs_;
    jobs_.put_off_guesses(kPatienceWhenDelayed * delay);
    if (forking_) quiet_.notify_all();
  }

  void run_tasks(Lock& lock) {
    ++in_arena_;
    TaskArena& entered = *arena_;
    lock.unlock();
    hide_thread_exit_from_race_detector();
    try {
      entered.arena.execute([this] { run_at(Place::InArena, [this] { wait_at_gate(); }); });
    } catch (const std::bad_alloc&) {
      std::this_thread::yield();
    }
    lock.lock();
    --in_arena_;
    if (forking_) quiet_.notify_all();
  }

  void wait_at_gate() {
    Gate gate;
    {
      const Lock lock(mutex_);
      if (gates_.size() >= called_) return;
      gates_.push_back(&gate);
    }
    own_gate = &gate;
    gate.wait();
    own_gate = nullptr;
  }

  void rest(Lock& lock) {
    const uint64_t seen = news_.load();
    const uint64_t generation = generation_;
    ++resting_;
    lock.unlock();
    poll([&] { return news_.load(std::memory_order_relaxed) != seen; });
    lock.lock();
    if (generation == generation_ && !can_start_job() && gates_.size() >= called_) {
      ++sleeping_;
      if (const auto due = jobs_.next_guess()) {
        awake_.wait_until(lock, std::max(*due, JobQueue::Clock::now() + kGuessPeriod));
      } else {
        awake_.wait(lock);
      }
      --sleeping_;
    }
    --resting_;
  }

  // The application cannot know of background work, which may hold locks that the child needs.
  void before_fork() {
    Lock lock(mutex_);
    forking_ = true;
    quiet_.wait(lock, [&] { return guests_ != 0 || (running_jobs_ == 0 && in_arena_ == 0); });
    lock.release();
  }

  void after_fork() {
    Lock lock(mutex_, std::adopt_lock);
    forking_ = false;
    announce(lock, true);
  }

  // The child has none of the threads. If some were inside oneTBB, it cannot use that again.
  void begin_in_child() {
    const bool spoiled = spoiled_ || guests_ != 0;
    TaskArena* const arena = arena_;
    auto* const fresh = new (this) Workers;
    fresh->spoiled_ = spoiled;
    fresh->arena_ = arena;
  }

  std::mutex mutex_;
  std::condition_variable awake_;
  std::condition_variable quiet_;
  TaskArena* arena_ = nullptr;
  std::vector<Thread> threads_;
  std::vector<Gate*> gates_;  // of the workers in the arena
  JobQueue jobs_;
  uint32_t holds_ = 0;
  std::atomic<uint32_t> guests_ = 0;
  uint32_t arrived_ = 0;  // of the guests
  uint32_t in_arena_ = 0;
  std::atomic<uint32_t> running_jobs_ = 0;
  uint32_t resting_ = 0;
  uint32_t sleeping_ = 0;    // of those that rest
  uint64_t generation_ = 0;  // a worker ends when this changes
  bool forking_ = false;
  bool spoiled_ = false;
  alignas(64) std::atomic<uint32_t> called_ = 0;  // the workers that belong in the arena
  std::atomic<bool> wants_worker_ = false;        // for a job
  alignas(64) std::atomic<uint64_t> news_ = 0;    // what polling workers watch
};

}  // namespace

void hold_workers() noexcept { Workers::instance().hold(); }

void release_workers() noexcept { Workers::instance().release(); }

void with_workers(FunctionRef<void()> body) {
  const Occupied occupied;
  if (cpus.load(std::memory_order_relaxed) == 0) cpus = available_cpus();
  if (place == Place::InArena) return tbb::this_task_arena::isolate(body);
  TaskArena* const arena = place == Place::Outside && worker_count() > 1 ? Workers::instance().admit_guest() : nullptr;
  if (arena == nullptr) return run_alone(body);
  hide_thread_exit_from_race_detector();
  bool began = false;
  try {
    arena->arena.execute([&] {
      began = true;
      Workers::instance().note_arrival();
      run_at(Place::InArena, [&] { tbb::this_task_arena::isolate(body); });
    });
  } catch (...) {
    Workers::instance().dismiss_guest(began);
    if (began) throw;
    return run_alone(body);
  }
  Workers::instance().dismiss_guest(true);
}

bool run_in_background(Priority priority, std::function<void()> job) noexcept {
  try {
    return Workers::instance().add_job(priority, std::move(job));
  } catch (const std::bad_alloc&) {
    return false;
  }
}

bool workers_are_wanted() noexcept { return Workers::instance().are_wanted(); }

bool cpus_are_taken() noexcept { return cpus != 0 && lone_threads + Workers::instance().count_busy() >= cpus; }

bool is_in_scope() { return place != Place::Outside; }

bool can_spawn() { return place == Place::InArena; }

tbb::task_group* call_worker() noexcept { return Workers::instance().call(); }

void note_failed_start() noexcept { Workers::instance().note_failed_start(); }

bool is_called_away() noexcept { return own_gate != nullptr && occupations == 0 && Workers::instance().call_away(); }

Occupied::Occupied() { ++occupations; }

Occupied::~Occupied() { --occupations; }

}  // namespace scoria
