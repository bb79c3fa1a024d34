#include "pipeline/context.h"

#include <algorithm>

#include "core/base/block_pool.h"
#include "pipeline/dispatch.h"
#include "pipeline/pass.h"
#include "pipeline/vertex_draw.h"

namespace scoria::pipeline {
namespace {

constexpr size_t kMostPasses = 3;

}  // namespace

// What passes keep from one to the next.
struct Context::Passes {
  BlockPool pool;
  std::vector<std::unique_ptr<Pass>> all;  // the one that began last comes first
};

Context::Context(bool overlaps) : schedule_(overlaps) {}
Context::~Context() = default;

// The pass that began last has the warmest memory, and the samples of one that was suspended.
Pass& Context::take_pass(bool resumes) {
  if (!passes_) passes_ = std::make_unique<Passes>();
  std::vector<std::unique_ptr<Pass>>& all = passes_->all;
  auto chosen = std::ranges::find_if(all, [&](const auto& pass) { return resumes || pass->is_idle(); });
  if (chosen == all.end()) {
    if (all.size() < kMostPasses) all.push_back(std::make_unique<Pass>(schedule_, passes_->pool));
    chosen = all.end() - 1;
  }
  std::rotate(all.begin(), chosen, chosen + 1);
  return *all.front();
}

void Context::begin_rendering(const raster::RenderTargets& targets) {
  open_ = &take_pass(targets.resumes);
  suspended_ = targets.suspends;
  open_->begin(targets);
}

// Between passes there is one with no area, in which nothing can reach memory. It resumes, so that the samples
// of a suspended pass stay.
Pass& Context::open_empty_pass() {
  raster::RenderTargets none;
  none.resumes = true;
  open_ = &take_pass(true);
  open_->begin(none);
  return *open_;
}

void Context::draw(GraphicsState& state, const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0) return;
  const TraceSpan span(trace_event_of(state, draw));
  Pass& open = pass();
  const DrawContext* context = open.begin_draw(state, Source::Vertices);
  if (context == nullptr) return;
  for_each_view(open.targets(), *context,
                [&](const DrawContext& view) { enqueue_vertex_draw(open, view, state, draw); });
  open.end_draw();
}

void Context::clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  pass().clear(attachment, rect);
}

void Context::flush() {
  pass().flush();
  schedule_.wait();
}

void Context::end_rendering() {
  pass().end();
  open_ = nullptr;
}

void Context::abandon() noexcept {
  schedule_.abandon();
  open_ = nullptr;
}

void Context::rest() noexcept {
  if (suspended_) return;
  open_ = nullptr;
  passes_.reset();
}

void Context::await_buffers() {
  if (schedule_.unfinished() == 0) return;
  schedule_.wait(schedule_.needed_by(stage::kAll, Footprint().add_unlisted(Footprint::kBuffers, false)));
}

void Context::dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch,
                       const QueryCounters& queries) {
  const jit::ShaderInfo& info = shader.info();
  const uint64_t groups = uint64_t{dispatch.count[0]} * dispatch.count[1] * dispatch.count[2];
  if (groups == 0) return;
  Footprint footprint;
  if (schedule_.overlaps()) {
    footprint.add_descriptors(info, bindings.sets);
    schedule_.wait(schedule_.needed_by(stage::kCompute, footprint));
    footprint.add_resources(info, bindings.sets);
  }
  schedule_.add(stage::kCompute, footprint, 0, groups == 1 ? Schedule::Size::Narrow : Schedule::Size::Wide,
                [&shader, bindings, dispatch] { run_dispatch(shader, bindings, dispatch); });
  if (queries.statistics == nullptr) return;
  queries.statistics[static_cast<size_t>(Statistic::ComputeInvocations)] +=
      groups * info.workgroup_size[0] * info.workgroup_size[1] * info.workgroup_size[2];
}

}  // namespace scoria::pipeline
