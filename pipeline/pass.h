// One render pass instance as its commands are replayed. Geometry work is queued in primitive order, and each wave of
// it becomes work of the schedule.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/base/arena.h"
#include "pipeline/program.h"
#include "pipeline/schedule.h"
#include "pipeline/wave_runner.h"

namespace scoria::pipeline {

class Pass {
 public:
  Pass(Schedule& schedule, BlockPool& pool) : schedule_(schedule), runner_(pool) {}

  // Whether none of its work is in the schedule.
  bool is_idle() const { return (schedule_.unfinished() & last_work_) == 0; }
  // Waits for that, and drops whatever an earlier pass left unissued.
  void begin(const raster::RenderTargets& targets);

  // With the area and layers cut to what every attachment has.
  const raster::RenderTargets& targets() const { return runner_.rasterizer().targets(); }

  // Starts a draw. Returns null if the bound shaders cannot draw from `source`.
  const DrawContext* begin_draw(GraphicsState& state, Source source);
  void end_draw();
  // Prepares for draws with these shaders that a worker links by itself, and returns whether it may.
  bool admit_unlinked(const Shaders& shaders);

  // Memory for the draw in progress, kept until its fragments are done.
  Arena& arena() { return arena_; }

  // Queues `work(Worker&)`. `bytes` estimates what it will bin, and stands for its time as well.
  template <typename Work>
  void enqueue(size_t bytes, const Work& work) {
    const auto run = [](const void* closure, Worker& worker) { (*static_cast<const Work*>(closure))(worker); };
    wave().add({run, wave().arena.make<Work>(work)}, bytes);
    if (wave().bytes < kWaveBytes) return;
    issue(Ending::None);
    schedule_.start_wide();
  }
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

  // These return when all queued geometry has run, and when its tiles have too.
  void run_geometry();
  void flush();
  // Orders the fragments so far before later ones of the same pixel, and before others where shaders could tell.
  void order_by_region();
  // Issues the rest.
  void end() { issue(Ending::Pass); }

 private:
  static constexpr size_t kWaveBytes = size_t{8} << 20;
  enum class Ending : uint8_t { None, Sweep, Pass };

  Wave& wave() { return waves_[open_wave_]; }
  void note_shaders(const Shaders& shaders, const jit::BoundSets* sets);
  bool shaders_cross_regions() const;
  void issue(Ending ending);
  void trace();

  Schedule& schedule_;
  WaveRunner runner_;
  StateLinker linker_;
  Arena arena_;
  FeedbackState* feedback_ = nullptr;  // of the draw in progress, if it captures
  Ordering ordering_;                  // of the draw in progress

  // One is filled while the other runs.
  std::array<Wave, 2> waves_;
  std::array<Schedule::Set, 2> wave_work_{};
  uint32_t open_wave_ = 0;
  Schedule::Set last_work_ = 0;  // which follows all its other work

  Footprint attachments_;
  Footprint geometry_;  // of the stages before rasterization, so far
  Footprint shaders_;   // of all stages
  bool reads_inputs_ = false;
  bool has_region_barrier_ = false;  // since the last sweep that was asked for
  uint64_t start_time_ = 0;          // while tracing
  uint32_t track_ = 0;
};

}  // namespace scoria::pipeline
