// Watches the draws of one pass, one at a time, and sums each up.
#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "capture/fragment_tracer.h"

namespace scoria::capture {

class DrawTap final : public raster::Tap {
 public:
  // Before the first draw. `layout` must outlive the pass.
  void begin_pass(Writer& writer, const PassLayout& layout);
  void begin_draw(const DrawTraits& traits);
  // Once the draw's fragments are done: fills in its time, counts, evidence and tables.
  void end_draw(Draw& draw);

  void run_geometry(FunctionRef<void()> job) override;
  void begin_instances(uint32_t first, uint32_t count) override;
  void observe(const raster::Primitives& batch, std::span<const raster::TappedPrimitive> primitives) override;
  void render(const raster::TappedRun& run) override;

 private:
  Writer* writer_ = nullptr;
  const PassLayout* layout_ = nullptr;
  std::unique_ptr<TableSink> fragments_;
  std::unique_ptr<TableSink> shapes_;
  DrawTraits traits_;
  bool keeps_rows_ = false;

  std::mutex mutex_;  // of what follows
  Tally tally_;
  std::unordered_map<const float*, BatchNotes> batches_;  // by their vertices
  uint64_t first_primitive_ = 0;                          // the instance and id of `first_positions_`
  std::vector<std::array<float, 4>> first_positions_;
  std::vector<std::unique_ptr<FragmentTracer>> idle_tracers_;
};

}  // namespace scoria::capture
