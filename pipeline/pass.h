// One render pass instance in progress. Geometry work is queued in primitive order and run in parallel waves; when
// the bins pass their budget, the tiles are rendered and the pass goes on.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/base/arena.h"
#include "pipeline/program.h"
#include "pipeline/transform_feedback.h"
#include "rasterizer/rasterizer.h"

namespace scoria::pipeline {

class Worker;

class Pass {
 public:
  Pass();
  ~Pass();

  // Drops whatever an earlier pass left undone.
  void begin(const raster::RenderTargets& targets);

  // With the area and layers cut to what every attachment has.
  const raster::RenderTargets& targets() const { return rasterizer_.targets(); }

  // Starts a draw. Returns null if the bound shaders cannot draw from `source`.
  const DrawContext* begin_draw(GraphicsState& state, Source source);
  void end_draw();

  // Memory for the draw in progress, kept until its fragments are done.
  Arena& arena() { return arena_; }

  // Calls `function` with a copy of `draw` for each view of the pass.
  template <typename Function>
  void for_each_view(DrawContext draw, const Function& function) const {
    for (uint32_t views = std::max(rasterizer_.targets().view_mask, 1u); views != 0; views &= views - 1) {
      draw.view_index = std::countr_zero(views);
      function(draw);
    }
  }

  // Queues `work(Worker&)`. `bytes` estimates what it will bin, and stands for its time as well.
  template <typename Work>
  void enqueue(size_t bytes, const Work& work) {
    const auto run = [](const void* closure, Worker& worker) { (*static_cast<const Work*>(closure))(worker); };
    add({run, wave_arena_.make<Work>(work)}, bytes);
  }

  // Runs all queued work.
  void run_geometry();
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);
  void render(bool ends_pass);

 private:
  struct Item {
    void (*run)(const void* closure, Worker& worker);
    const void* closure;
  };
  // Consecutive items that one worker takes at once, and what came of them.
  struct Job {
    uint32_t end_item = 0;
    uint32_t worker = 0;
    std::span<const raster::RunTicket> runs;
    size_t first_capture = 0;
    size_t end_capture = 0;
  };

  Worker& worker(uint32_t index);
  void add(const Item& item, size_t bytes);
  void run_job(uint32_t index, uint32_t worker_index);
  uint32_t run_jobs(uint32_t first);
  void collect(uint32_t first, uint32_t end);
  void forget_wave();

  raster::Rasterizer rasterizer_;
  StateLinker linker_;
  Arena arena_;
  FeedbackState* feedback_ = nullptr;  // of the draw in progress, if it captures
  Ordering ordering_;                  // of the draw in progress
  std::vector<jit::Routine*> pending_;
  std::vector<std::unique_ptr<Worker>> workers_;

  Arena wave_arena_;
  std::vector<Item> items_;
  std::vector<Job> jobs_;
  std::vector<Capture> captures_;
  size_t wave_bytes_ = 0;
  size_t job_bytes_ = 0;
};

}  // namespace scoria::pipeline
