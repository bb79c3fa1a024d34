#include "tools/replay/primitive_tap.h"

#include "rasterizer/draw_setup.h"

namespace scoria::tools {
namespace {

// The first and the count, of the job that a thread is running.
thread_local std::pair<uint32_t, uint32_t> job_instances;

}  // namespace

void PrimitiveTap::run_geometry(FunctionRef<void()> job) {
  job_instances = {0, 1};
  job();
}

void PrimitiveTap::begin_instances(uint32_t first, uint32_t count) { job_instances = {first, count}; }

void PrimitiveTap::observe(const raster::Primitives& batch, std::span<const raster::TappedPrimitive> /*primitives*/) {
  const std::lock_guard lock(mutex_);
  batches_[batch.vertices] = {job_instances.first, std::max(batch.count / job_instances.second, 1u)};
}

void PrimitiveTap::render(const raster::TappedRun& run) {
  if (run.layer != place_.layer || place_.x - run.x >= raster::kTileSize || place_.y - run.y >= raster::kTileSize)
    return;
  std::unique_lock lock(mutex_);
  const Instances instances = batches_.at(run.run.batch->vertices);
  lock.unlock();
  raster::DrawSetup setup = *run.run.batch->setup;
  setup.tap = nullptr;
  setup.fragment_blocks = nullptr;
  raster::Batch batch = *run.run.batch;
  batch.setup = &setup;
  for (raster::BinEntry& entry : std::span(run.run.entries, run.run.count)) {
    if (entry.primitive_id == place_.primitive &&
        instances.first + entry.primitive / instances.primitives == place_.instance) {
      ++pieces_;
      run.render({nullptr, &batch, &entry, 1, run.run.tile});
    }
  }
}

}  // namespace scoria::tools
