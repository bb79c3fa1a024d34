#include "pipeline/wave_runner.h"

#include <algorithm>
#include <atomic>

#include "core/base/trace.h"
#include "core/tasks/scheduler.h"
#include "pipeline/worker.h"
#include "rasterizer/tap.h"

namespace scoria::pipeline {
namespace {

constexpr size_t kMiB = size_t{1} << 20;
constexpr size_t kBinBudget = 16 * kMiB;
// Jobs that have made this much are joined by no others, and pause at a third more.
constexpr size_t kStepBytes = 24 * kMiB;
constexpr size_t kEarlyStepBytes = 9 * kMiB;
// What a job makes at a time when it goes on alone.
constexpr size_t kJobStepBytes = 8 * kMiB;
// A draw that is rendered alone goes by counts of each job's own, as others depend on which worker had which job.
constexpr uint32_t kJobsPerSweep = 8;
constexpr size_t kLoneJobBytes = 4 * kMiB;

uint32_t worker_slots() { return std::max(worker_count(), kJobsPerSweep); }

}  // namespace

WaveRunner::WaveRunner(BlockPool& pool) : rasterizer_(pool, worker_slots()), workers_(worker_slots()) {}
WaveRunner::~WaveRunner() = default;

void WaveRunner::begin(const raster::RenderTargets& targets) {
  for (const auto& worker : workers_) {
    if (worker) worker->abandon();
  }
  rasterizer_.begin(targets);
}

Worker& WaveRunner::worker(uint32_t index) {
  std::unique_ptr<Worker>& worker = workers_[index];
  if (!worker) {
    worker = std::make_unique_for_overwrite<Worker>();
    worker->targets = &rasterizer_.targets();
  }
  worker->binner = &rasterizer_.binner(index);
  return *worker;
}

// A capture times its draws, which compiling on the way would spoil.
void WaveRunner::prepare_routines(Wave& wave) const {
  const bool is_timed = rasterizer_.targets().tap != nullptr;
  const auto prepare = [&](uint32_t index, uint32_t) {
    is_timed ? wave.pending[index]->compile() : wave.pending[index]->prepare();
  };
  parallel_for(static_cast<uint32_t>(wave.pending.size()), prepare, "routine");
  wave.pending.clear();
}

void WaveRunner::run_job(Wave& wave, uint32_t index, Worker& own) {
  Wave::Job& job = wave.jobs[index];
  const auto work = [&] {
    const TraceSpan span({"task", "geometry", {{{"index", index}}}});
    job.first_capture = own.feedback.captures().size();
    own.resume();
    for (; job.next_item < job.end_item && !own.must_pause(); ++job.next_item) {
      own.scratch.reset();
      wave.items[job.next_item].run(wave.items[job.next_item].closure, own);
    }
    own.report_output();
    job.paused = job.next_item < job.end_item || own.has_deferred();
    job.end_capture = own.feedback.captures().size();
    job.runs = own.binner->take_runs();
  };
  raster::Tap* const tap = rasterizer_.targets().tap;
  tap != nullptr ? tap->run_geometry(work) : work();
}

// A worker looks at the limit before it takes a number, so the jobs that have begun are always consecutive.
void WaveRunner::start_jobs(Wave& wave, size_t bytes) {
  const bool alone = wave.ordering.alone;
  const uint32_t first = wave.started;
  const auto end = std::min(static_cast<uint32_t>(wave.jobs.size()), alone ? first + kJobsPerSweep : UINT32_MAX);
  Allowance allowance{.least_each = alone ? kLoneJobBytes : 0, .total = alone ? 0 : bytes + bytes / 3};
  std::atomic<uint32_t> next = first;
  // Which jobs of a lone draw begin must not depend on the workers, so each has a Worker of its own.
  const auto run_lone_job = [&](uint32_t index, uint32_t) {
    wave.jobs[first + index].worker = index;
    run_job(wave, first + index, worker(index).allow(allowance));
  };
  const auto take_jobs = [&](uint32_t seat, uint32_t) {
    while (allowance.used.load(std::memory_order_relaxed) < bytes) {
      const uint32_t index = next.fetch_add(1, std::memory_order_relaxed);
      if (index >= end) return;
      const LoopPosition position(index, end);
      wave.jobs[index].worker = seat;
      run_job(wave, index, worker(seat).allow(allowance));
      if (wave.jobs[index].paused) return;
    }
  };
  if (alone && !wave.ordering.geometry) {
    parallel_for(end - first, run_lone_job, nullptr);
    next = end;
  } else {
    parallel_for(alone ? 1 : std::min(worker_count(), end - first), take_jobs, nullptr);
  }
  wave.started = std::min(next.load(), end);
}

void WaveRunner::resume_job(Wave& wave) {
  Allowance allowance{.least_each = kJobStepBytes};
  const auto resume = [&](uint32_t, uint32_t) {
    run_job(wave, wave.collected, worker(wave.jobs[wave.collected].worker).allow(allowance));
  };
  parallel_for(1, resume, nullptr);
}

// It stops after the runs so far of the first job that has paused.
void WaveRunner::collect(Wave& wave) {
  lists_.clear();
  captures_.clear();
  for (; wave.collected < wave.started; ++wave.collected) {
    Wave::Job& job = wave.jobs[wave.collected];
    if (job.runs != nullptr) lists_.push_back(std::exchange(job.runs, nullptr));
    const std::span<const Capture> recorded = workers_[job.worker]->feedback.captures();
    for (; job.first_capture < job.end_capture; ++job.first_capture) captures_.push_back(recorded[job.first_capture]);
    if (job.paused) break;
  }
  rasterizer_.append(lists_);
  if (captures_.empty()) return;
  write_feedback(captures_, *wave.feedback);
  for (uint32_t index = 0; index < workers_.size(); ++index) {
    if (workers_[index] && kept_by(wave, index) != raster::Kept::All) workers_[index]->feedback.reset();
  }
}

raster::Kept WaveRunner::kept_by(const Wave& wave, uint32_t worker) {
  for (uint32_t index = wave.collected; index < wave.started; ++index) {
    if (wave.jobs[index].worker == worker) return index == wave.collected ? raster::Kept::State : raster::Kept::All;
  }
  return raster::Kept::Nothing;
}

void WaveRunner::sweep(const Wave& wave) {
  rasterizer_.render(false, wave.ordering.tiles, [&](uint32_t worker) { return kept_by(wave, worker); });
}

void WaveRunner::run_ahead(Wave& wave) {
  prepare_routines(wave);
  start_jobs(wave, kEarlyStepBytes);
  collect(wave);
}

void WaveRunner::run(Wave& wave) {
  prepare_routines(wave);
  while (!wave.is_done()) {
    const bool resumes = wave.collected < wave.started;
    const auto step = [&] {
      resumes ? resume_job(wave) : start_jobs(wave, kStepBytes);
      collect(wave);
    };
    const size_t binned = wave.ordering.alone ? 0 : rasterizer_.binned_bytes();
    if (binned > kBinBudget && binned <= kStepBytes && !resumes && worker_count() > 1 &&
        rasterizer_.targets().tap == nullptr) {
      rasterizer_.render_beside(step);
      continue;
    }
    if (binned > kBinBudget) sweep(wave);
    step();
    if (wave.ordering.alone) sweep(wave);
  }
}

void WaveRunner::render(bool ends_pass) {
  rasterizer_.render(ends_pass, false, [](uint32_t) { return raster::Kept::Nothing; });
}

}  // namespace scoria::pipeline
