#include "pipeline/pass.h"

#include <algorithm>

#include "core/base/trace.h"
#include "pipeline/worker.h"

namespace scoria::pipeline {
namespace {

constexpr size_t kClearBytes = 1024;
constexpr size_t kStateBudget = size_t{8} << 20;

template <typename Visit>
void for_each_attachment(const raster::RenderTargets& targets, const Visit& visit) {
  std::ranges::for_each(targets.colors, visit);
  visit(targets.depth);
  visit(targets.stencil);
}

// Tiles read and write whole blocks.
Footprint footprint_of(const raster::RenderTargets& targets) {
  const uint32_t top = static_cast<uint32_t>(targets.area.offset.y) & ~3u;
  const uint32_t rows = (targets.area.offset.y + targets.area.extent.height + 3 - top) & ~3u;
  Footprint footprint;
  for_each_attachment(targets, [&](const raster::Attachment& attachment) {
    footprint.add(attachment.surface, true, top, rows).add(attachment.resolve, true, top, rows);
  });
  return footprint.add(targets.rates.surface, false);
}

bool is_one_tile(const raster::RenderTargets& targets) {
  return std::max(targets.area.extent.width, targets.area.extent.height) <= raster::kTileSize && targets.layers == 1;
}

}  // namespace

void Pass::begin(const raster::RenderTargets& targets) {
  schedule_.wait(std::exchange(last_work_, 0));
  if (tracing()) start_time_ = trace_clock();
  wave_work_ = {};
  wave().clear();
  feedback_ = nullptr;
  ordering_ = {};
  linker_.forget();
  arena_.reset();
  runner_.begin(targets);

  attachments_ = footprint_of(this->targets());
  shaders_ = geometry_ = Footprint().add_unlisted(Footprint::kBuffers, false);
  reads_inputs_ = has_region_barrier_ = false;
  // Replaying a draw reads buffers: its parameters, indices and descriptors.
  schedule_.wait(schedule_.needed_by(stage::kGeometry, geometry_));
  schedule_.start_wide();
}

void Pass::note_shaders(const Shaders& shaders, const jit::BoundSets* sets) {
  for (const jit::Shader* shader : {shaders.vertex, shaders.tess_control, shaders.tess_evaluation, shaders.geometry,
                                    shaders.task, shaders.mesh, shaders.cluster_culling}) {
    if (shader == nullptr) continue;
    geometry_.add_unlisted(shader->info());
    shaders_.add_unlisted(shader->info());
  }
  if (shaders.fragment == nullptr) return;
  const jit::ShaderInfo& fragment = shaders.fragment->info();
  sets != nullptr ? shaders_.add_resources(fragment, *sets) : shaders_.add_unlisted(fragment);
  reads_inputs_ |= fragment.reads_attachments;
}

// Layers over OpenGL and Direct3D ask for an order by region where they need one between any two pixels.
bool Pass::shaders_cross_regions() const {
  return shaders_.writes() || attachments_.hazard_for(shaders_) == Hazard::Likely;
}

void Pass::order_by_region() {
  bool has_hidden_input = false;
  for_each_attachment(targets(), [&](const raster::Attachment& attachment) {
    has_hidden_input |= attachment.may_be_input && (!attachment.readable || attachment.tile_samples != 0);
  });
  if (has_hidden_input || shaders_cross_regions()) return flush();
  has_region_barrier_ = true;
}

const DrawContext* Pass::begin_draw(GraphicsState& state, Source source) {
  if (arena_.bytes_used() > kStateBudget) {
    flush();
    linker_.forget();
    arena_.reset();
  }
  if ((state.dirty & (dirty::kShaders | dirty::kSets)) != 0) {
    note_shaders(state.shaders, &state.bindings.sets);
    if (has_region_barrier_ && shaders_cross_regions()) flush();
  }
  const DrawContext& draw = linker_.link(state, source, targets(), arena_, wave().pending);
  if (draw.program == nullptr) return nullptr;
  if (draw.program->ordering.alone) [[unlikely]] {
    flush();
    ordering_ = draw.program->ordering;
  }
  feedback_ = draw.program->captures ? &state.feedback : nullptr;
  if (feedback_ != nullptr) geometry_.add_unlisted(Footprint::kBuffers, true);
  // These two stages run as the draw is replayed.
  if (state.shaders.task != nullptr || state.shaders.cluster_culling != nullptr) [[unlikely]] {
    schedule_.wait(schedule_.needed_by(stage::kGeometry, geometry_));
  }
  return &draw;
}

void Pass::end_draw() {
  if (feedback_ == nullptr && !ordering_.alone) return;
  run_geometry();
  feedback_ = nullptr;
  ordering_ = {};
}

bool Pass::admit_unlinked(const Shaders& shaders) {
  if (!schedule_.overlaps() || has_region_barrier_) return false;
  note_shaders(shaders, nullptr);
  // The size of the work is judged by its vertices alone.
  return shaders.tess_evaluation == nullptr && shaders.geometry == nullptr;
}

void Pass::issue(Ending ending) {
  Wave* const full = &wave();
  full->ordering = ordering_;
  full->feedback = feedback_;
  Footprint whole = attachments_;
  whole.add(shaders_).add(geometry_).add_unlisted(reads_inputs_ ? Footprint::kImages : 0, false);

  const bool is_narrow = full->jobs.size() <= 1;
  if (last_work_ == 0 && !full->jobs.empty() &&
      (schedule_.needed_by(stage::kGraphics, whole) & ~schedule_.needed_by(stage::kGeometry, geometry_)) != 0 &&
      !is_narrow) {
    last_work_ =
        schedule_.add(stage::kGeometry, geometry_, 0, Schedule::Size::Wide, [this, full] { runner_.run_ahead(*full); });
  }
  const auto work = [this, full, ending] {
    runner_.run(*full);
    if (ending != Ending::None) runner_.render(ending == Ending::Pass);
    if (ending == Ending::Pass && tracing()) trace();
  };
  const auto size =
      is_narrow && (ending == Ending::None || is_one_tile(targets())) ? Schedule::Size::Narrow : Schedule::Size::Wide;
  last_work_ = wave_work_[open_wave_] = schedule_.add(stage::kGraphics, whole, last_work_, size, work);
  open_wave_ ^= 1;
  if (ending == Ending::Pass) return;
  schedule_.wait(wave_work_[open_wave_]);
  wave().clear();
}

void Pass::trace() {
  if (track_ == 0) track_ = new_trace_track("passes");
  const VkExtent2D& extent = targets().area.extent;
  add_to_trace({"pass", "pass", {{{"width", extent.width}, {"height", extent.height}}}, {}, track_}, start_time_);
}

void Pass::run_geometry() {
  if (!wave().jobs.empty()) issue(Ending::None);
  schedule_.wait(last_work_);
}

void Pass::flush() {
  issue(Ending::Sweep);
  has_region_barrier_ = false;
  schedule_.wait(last_work_);
}

void Pass::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  enqueue(kClearBytes, [&rasterizer = runner_.rasterizer(), attachment, rect](Worker& worker) {
    rasterizer.bin_clear(*worker.binner, attachment, rect);
  });
}

}  // namespace scoria::pipeline
