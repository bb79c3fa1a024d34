#include "pipeline/pass.h"

#include <atomic>

#include "core/base/trace.h"
#include "core/tasks/scheduler.h"
#include "pipeline/worker.h"
#include "rasterizer/tap.h"

namespace scoria::pipeline {
namespace {

constexpr size_t kKiB = 1024;
constexpr size_t kMiB = 1024 * kKiB;
// Jobs and waves are cut by estimates, so their borders do not depend on the number of workers.
constexpr size_t kJobBytes = 32 * kKiB;
constexpr size_t kWaveBytes = 8 * kMiB;
constexpr size_t kBinBudget = 16 * kMiB;
// A wave that outgrows its estimate by this much is interrupted.
constexpr size_t kWaveLimit = 24 * kMiB;
constexpr size_t kStateBudget = 8 * kMiB;
// A draw that is rendered alone goes by this count, as the bytes that workers use depend on which had which job.
constexpr uint32_t kJobsPerSweep = 8;

}  // namespace

Pass::Pass() : workers_(worker_count()) {}
Pass::~Pass() = default;

void Pass::begin(const raster::RenderTargets& targets) {
  forget_wave();
  for (const auto& worker : workers_) {
    if (worker) worker->feedback.reset();
  }
  pending_.clear();
  feedback_ = nullptr;
  ordering_ = {};
  linker_.forget();
  arena_.reset();
  rasterizer_.begin(targets);
}

const DrawContext* Pass::begin_draw(GraphicsState& state, Source source) {
  if (arena_.bytes_used() > kStateBudget) {
    render(false);
    linker_.forget();
    arena_.reset();
  }
  const DrawContext& draw = linker_.link(state, source, rasterizer_.targets(), arena_, pending_);
  if (draw.program == nullptr) return nullptr;
  if (draw.program->ordering.alone) [[unlikely]] {
    render(false);
    ordering_ = draw.program->ordering;
  }
  feedback_ = draw.program->captures ? &state.feedback : nullptr;
  return &draw;
}

void Pass::end_draw() {
  if (feedback_ == nullptr && !ordering_.alone) return;
  run_geometry();
  feedback_ = nullptr;
  ordering_ = {};
}

Worker& Pass::worker(uint32_t index) {
  std::unique_ptr<Worker>& worker = workers_[index];
  if (!worker) {
    worker = std::make_unique_for_overwrite<Worker>();
    worker->binner = &rasterizer_.binner(index);
  }
  return *worker;
}

void Pass::add(const Item& item, size_t bytes) {
  items_.push_back(item);
  if (jobs_.empty() || job_bytes_ >= kJobBytes) {
    jobs_.emplace_back();
    job_bytes_ = 0;
  }
  jobs_.back().end_item = static_cast<uint32_t>(items_.size());
  job_bytes_ += bytes;
  wave_bytes_ += bytes;
  if (wave_bytes_ >= kWaveBytes) run_geometry();
}

void Pass::run_job(uint32_t index, uint32_t worker_index) {
  const TraceSpan span({"task", "geometry", {{{"index", index}}}});
  Worker& own = worker(worker_index);
  Job& job = jobs_[index];
  job.worker = worker_index;
  job.first_capture = own.feedback.captures().size();
  for (uint32_t item = index == 0 ? 0 : jobs_[index - 1].end_item; item < job.end_item; ++item) {
    own.scratch.reset();
    items_[item].run(items_[item].closure, own);
  }
  job.end_capture = own.feedback.captures().size();
  job.runs = own.binner->take_runs();
}

// Runs jobs from `first` on, and returns the first that has not run. A worker looks at the limit before it takes a
// number, so those that have run are always consecutive.
uint32_t Pass::run_jobs(uint32_t first) {
  const auto end = std::min(static_cast<uint32_t>(jobs_.size()), ordering_.alone ? first + kJobsPerSweep : UINT32_MAX);
  const size_t limit = ordering_.alone ? SIZE_MAX : kWaveLimit;
  std::atomic<uint32_t> next = first;
  std::atomic<size_t> produced = 0;
  parallel_for(
      ordering_.geometry ? 1 : std::min(worker_count(), end - first),
      [&](uint32_t, uint32_t worker_index) {
        while (produced.load(std::memory_order_relaxed) < limit) {
          const uint32_t index = next.fetch_add(1, std::memory_order_relaxed);
          if (index >= end) return;
          const Worker& own = worker(worker_index);
          const size_t before = own.binner->bytes_used() + own.feedback.bytes_used();
          if (raster::Tap* tap = targets().tap) {
            tap->run_geometry([&] { run_job(index, worker_index); });
          } else {
            run_job(index, worker_index);
          }
          produced.fetch_add(own.binner->bytes_used() + own.feedback.bytes_used() - before, std::memory_order_relaxed);
        }
      },
      nullptr);
  return std::min(next.load(), end);
}

void Pass::collect(uint32_t first, uint32_t end) {
  captures_.clear();
  for (const Job& job : std::span(jobs_).subspan(first, end - first)) {
    rasterizer_.append(job.runs);
    const std::span<const Capture> recorded = workers_[job.worker]->feedback.captures();
    for (size_t i = job.first_capture; i < job.end_capture; ++i) captures_.push_back(recorded[i]);
  }
  if (captures_.empty()) return;
  write_feedback(captures_, *feedback_);
  for (const auto& worker : workers_) {
    if (worker) worker->feedback.reset();
  }
}

void Pass::run_geometry() {
  if (jobs_.empty()) return;
  // A large frame is the mark of a program that will keep all its stages busy.
  const VkExtent2D& extent = rasterizer_.targets().area.extent;
  // A capture times its draws, which compiling on the way would spoil.
  const uint64_t pixels = targets().tap != nullptr ? UINT64_MAX : uint64_t{extent.width} * extent.height;
  parallel_for(
      static_cast<uint32_t>(pending_.size()), [&](uint32_t index, uint32_t) { pending_[index]->prepare(pixels); },
      "routine");
  pending_.clear();
  for (uint32_t first = 0; first < jobs_.size();) {
    const uint32_t end = run_jobs(first);
    collect(first, end);
    first = end;
    if (ordering_.alone || rasterizer_.binned_bytes() > kBinBudget) rasterizer_.render(false, ordering_.tiles);
  }
  forget_wave();
}

void Pass::forget_wave() {
  items_.clear();
  jobs_.clear();
  wave_arena_.reset();
  wave_bytes_ = 0;
}

void Pass::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  enqueue(kKiB, [this, attachment, rect](Worker& worker) { rasterizer_.bin_clear(*worker.binner, attachment, rect); });
}

void Pass::render(bool ends_pass) {
  run_geometry();
  rasterizer_.render(ends_pass);
}

}  // namespace scoria::pipeline
