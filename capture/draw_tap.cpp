#include "capture/draw_tap.h"

#include <utility>

#include "capture/primitive_census.h"

namespace scoria::capture {
namespace {

// Of the geometry job that a thread is running.
struct GeometryJob {
  uint32_t first_instance = 0;
  uint32_t instances = 1;
  std::chrono::nanoseconds observing{};
};
thread_local GeometryJob geometry_job;

Interval interval_of(const Extremes<float>& values) {
  return values.empty() ? Interval{} : Interval{values.least, values.greatest};
}

}  // namespace

void DrawTap::begin_pass(Writer& writer, const PassLayout& layout) {
  writer_ = &writer;
  layout_ = &layout;
  fragments_ = std::make_unique<TableSink>(writer, layout.row_bytes, Tier::Fragments);
  shapes_ = std::make_unique<TableSink>(writer, sizeof(ShapeRow), Tier::Fragments);
}

void DrawTap::begin_draw(const DrawTraits& traits) {
  traits_ = traits;
  keeps_rows_ = writer_->accepts(Tier::Fragments);
  tally_ = {};
  batches_.clear();
  first_primitive_ = UINT64_MAX;
  first_positions_.clear();
}

void DrawTap::end_draw(Draw& draw) {
  Counts& counts = draw.counts = tally_.counts;
  counts.no_coverage =
      counts.primitives - std::min(counts.primitives, counts.clipped + counts.culled + counts.rasterized);
  // Width, or conservative rasterization, can give samples to what the census took to have none.
  counts.no_coverage_degenerate = std::min(counts.no_coverage_degenerate, counts.no_coverage);
  counts.no_coverage_scissor = std::min(counts.no_coverage_scissor, counts.no_coverage - counts.no_coverage_degenerate);
  draw.time_ns = tally_.time.count();
  draw.evidence = {tally_.kept.mean(),
                   tally_.culled.mean(),
                   interval_of(tally_.failed_depth),
                   interval_of(tally_.stored_depth),
                   interval_of(tally_.stored_stencil),
                   first_positions_};
  if (const uint64_t place = tally_.first_nan; counts.written_nan != 0) {
    draw.evidence.first_nan = {static_cast<uint16_t>(place), static_cast<uint16_t>(place >> 16),
                               static_cast<uint16_t>(place >> 32)};
  }
  draw.outputs = tally_.outputs;
  draw.digest = Hash128{tally_.digest, tally_.digest}.hex().substr(0, 16);
  if (!tally_.x.empty()) {
    draw.bounds = {tally_.x.least, tally_.y.least, tally_.x.greatest - tally_.x.least + 1,
                   tally_.y.greatest - tally_.y.least + 1};
  }
  std::optional<Table> fragments = fragments_->finish();
  std::optional<Table> shapes = shapes_->finish();
  draw.left_out = !keeps_rows_ || !fragments || !shapes;
  if (draw.left_out) return;
  draw.fragments = std::move(*fragments);
  draw.shapes = std::move(*shapes);
}

void DrawTap::run_geometry(FunctionRef<void()> job) {
  geometry_job = {};
  const std::chrono::nanoseconds time = time_of(job);
  const std::lock_guard lock(mutex_);
  tally_.time += time - geometry_job.observing;
}

void DrawTap::begin_instances(uint32_t first, uint32_t count) {
  geometry_job.first_instance = first;
  geometry_job.instances = count;
}

void DrawTap::observe(const raster::Primitives& batch, std::span<const raster::TappedPrimitive> primitives) {
  if (primitives.empty()) return;
  geometry_job.observing += time_of([&] {
    Tally tally;
    std::vector<ShapeRow> shapes;
    take_census(*batch.setup, layout_->layers, primitives, tally, shapes);
    if (keeps_rows_)
      shapes_->append({reinterpret_cast<const uint8_t*>(shapes.data()), shapes.size() * sizeof(ShapeRow)});

    const std::lock_guard lock(mutex_);
    tally_.add(tally);
    // An earlier batch at this address has been rendered, or had nothing to render.
    batches_[batch.vertices] = {geometry_job.first_instance, std::max(batch.count / geometry_job.instances, 1u),
                                std::vector<uint8_t>(batch.count)};
    const uint64_t order = uint64_t{geometry_job.first_instance} << 32 | primitives[0].id;
    if (order >= first_primitive_) return;
    first_primitive_ = order;
    first_positions_.clear();
    for (const float* p : std::span(primitives[0].corners.positions, static_cast<size_t>(batch.setup->input))) {
      first_positions_.push_back({p[0], p[1], p[2], p[3]});
    }
  });
}

void DrawTap::render(const raster::TappedRun& run) {
  std::unique_lock lock(mutex_);
  if (idle_tracers_.empty()) idle_tracers_.push_back(std::make_unique<FragmentTracer>());
  std::unique_ptr<FragmentTracer> tracer = std::move(idle_tracers_.back());
  idle_tracers_.pop_back();
  BatchNotes& notes = batches_.at(run.run.batch->vertices);
  lock.unlock();
  // Once the writer takes no more, the sink reports the table as cut short.
  const Tally tally = tracer->trace({*layout_, traits_, run, notes, keeps_rows_ ? fragments_.get() : nullptr});
  lock.lock();
  tally_.add(tally);
  idle_tracers_.push_back(std::move(tracer));
}

}  // namespace scoria::capture
