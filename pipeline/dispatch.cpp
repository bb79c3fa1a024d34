#include "pipeline/dispatch.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <utility>

#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/tasks/ordered_loop.h"
#include "shader_jit/abi/compute.h"

namespace scoria::pipeline {
namespace {

// Enough tasks to even out uneven workgroups, and no more: each runs the routine's prologue.
constexpr uint64_t kTasksPerWorker = 8;
constexpr uint64_t kFewestTasks = 256;
constexpr uint64_t kMaxTaskLength = uint64_t{1} << 31;
constexpr uint32_t kTasksBetweenTimes = 32;
constexpr uint64_t kInvocationsWorthTiming = 1024;

using Clock = std::chrono::steady_clock;

// Which small dispatches were over, when this thread last ran them, before another worker could have helped.
class BriefDispatches {
 public:
  bool has(const jit::Routine& routine, uint64_t groups) { return place_of(routine) == Entry{&routine, groups}; }
  void note(const jit::Routine& routine, uint64_t groups, Clock::duration time) {
    place_of(routine) = time < kTimeWorthSharing ? Entry{&routine, groups} : Entry();
  }

 private:
  using Entry = std::pair<const jit::Routine*, uint64_t>;
  static constexpr std::chrono::microseconds kTimeWorthSharing{6};

  Entry& place_of(const jit::Routine& routine) { return entries_[reinterpret_cast<uintptr_t>(&routine) % kPlaces]; }

  static constexpr size_t kPlaces = 13;
  std::array<Entry, kPlaces> entries_{};
};
thread_local BriefDispatches brief_dispatches;

// Counts a dispatch's time toward its routine's heat, and changes to the second routine as soon as that is ready.
class Heating {
 public:
  Heating(jit::Shader& shader, const jit::BoundSets& sets, jit::Routine& first, uint64_t invocations) : first_(first) {
    if (!shader.specialises_on_descriptors() || (invocations < kInvocationsWorthTiming && !first.is_hot())) return;
    second_ = &shader.compute_routine(sets, true);
    if (first.is_hot()) second_->compile_to_replace(first);
    timed_ = !first.is_hot() && first.is_compiled();
    if (timed_) since_ = Clock::now();
  }

  const jit::Routine& routine() const { return second_ != nullptr && second_->ready() ? *second_ : first_; }

  // Called by one thread.
  void count() {
    if (!timed_) return;
    const Clock::time_point start = std::exchange(since_, Clock::now());
    first_.add_heat((since_ - start) / std::chrono::microseconds(1));
    timed_ = !first_.is_hot();
    if (!timed_) second_->compile_to_replace(first_);
  }

 private:
  jit::Routine& first_;
  jit::Routine* second_ = nullptr;
  bool timed_ = false;
  Clock::time_point since_;
};

}  // namespace

void run_dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch) {
  const uint64_t row = dispatch.count[0];
  const uint64_t plane = row * dispatch.count[1];
  const uint64_t total = plane * dispatch.count[2];
  if (total == 0) return;
  const TraceSpan span({"dispatch", "dispatch", {{{"workgroups", total}}}, {{{"compute", shader.info().id}}}});

  jit::Routine& routine = shader.compute_routine(bindings.sets);
  const auto& size = shader.info().workgroup_size;
  const uint64_t invocations = total * size[0] * size[1] * size[2];
  routine.prepare();
  Heating heating(shader, bindings.sets, routine, invocations);

  const jit::Resources resources = {&bindings.sets, bindings.push_constants};
  const bool in_order = settings().deterministic && shader.info().side_effects &&
                        (total == 1 || !shader.workgroups_commute(resources, std::to_array(dispatch.base),
                                                                  std::to_array(dispatch.count)));
  const uint64_t wanted_tasks = in_order ? 1 : std::max(worker_count() * kTasksPerWorker, kFewestTasks);
  const uint64_t length = std::min((total - 1) / wanted_tasks + 1, kMaxTaskLength);
  const auto tasks = static_cast<uint32_t>(std::min<uint64_t>((total - 1) / length + 1, UINT32_MAX));
  const bool is_small = tasks > 1 && invocations < kInvocationsWorthTiming;
  const Clock::time_point start = is_small ? Clock::now() : Clock::time_point();
  for_each_index(
      in_order || (is_small && brief_dispatches.has(routine, total)), tasks,
      [&](uint32_t task, uint32_t worker) {
        jit::ComputeArgs args = {};
        args.resources = resources;
        std::ranges::copy(dispatch.base, args.base);
        std::ranges::copy(dispatch.count, args.count);
        const uint64_t end = std::min((task + uint64_t{1}) * length, total);
        for (uint64_t first = task * length; first < end; first += args.length) {
          const jit::Routine& current = heating.routine();
          args.first[0] = static_cast<uint32_t>(first % row);
          args.first[1] = static_cast<uint32_t>(first % plane / row);
          args.first[2] = static_cast<uint32_t>(first / plane);
          // New code is taken up between calls.
          args.length = current.is_compiled() ? static_cast<uint32_t>(end - first) : 1;
          current.entry<jit::ComputeFunction>()(&args);
        }
        if (worker == 0 && task % kTasksBetweenTimes < worker_count()) heating.count();
      },
      "workgroups");
  heating.count();
  if (is_small) brief_dispatches.note(routine, total, Clock::now() - start);
}

}  // namespace scoria::pipeline
