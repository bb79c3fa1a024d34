#include "pipeline/dispatch.h"

#include <algorithm>
#include <chrono>
#include <cstdint>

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
constexpr uint64_t kInvocationsWorthTiming = 1024;

using Clock = std::chrono::steady_clock;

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
  routine.prepare(invocations);
  const bool timed = invocations >= kInvocationsWorthTiming && shader.specialises_on_descriptors();
  const auto start = timed ? Clock::now() : Clock::time_point();
  const auto function = routine.entry<jit::ComputeFunction>();

  const jit::Resources resources = {&bindings.sets, bindings.push_constants};
  const bool in_order = settings().deterministic && shader.info().side_effects &&
                        (total == 1 || !shader.workgroups_commute(resources, std::to_array(dispatch.base),
                                                                  std::to_array(dispatch.count)));
  const uint64_t wanted_tasks = in_order ? 1 : std::max(worker_count() * kTasksPerWorker, kFewestTasks);
  const uint64_t length = std::min((total - 1) / wanted_tasks + 1, kMaxTaskLength);
  const auto tasks = static_cast<uint32_t>(std::min<uint64_t>((total - 1) / length + 1, UINT32_MAX));
  for_each_index(
      in_order, tasks,
      [&](uint32_t task, uint32_t /*worker*/) {
        const uint64_t first = task * length;
        jit::ComputeArgs args = {};
        args.resources = resources;
        std::ranges::copy(dispatch.base, args.base);
        std::ranges::copy(dispatch.count, args.count);
        args.first[0] = static_cast<uint32_t>(first % row);
        args.first[1] = static_cast<uint32_t>(first % plane / row);
        args.first[2] = static_cast<uint32_t>(first / plane);
        args.length = static_cast<uint32_t>(std::min(length, total - first));
        function(&args);
      },
      "workgroups");
  if (timed) routine.add_heat((Clock::now() - start) / std::chrono::microseconds(1));
}

}  // namespace scoria::pipeline
