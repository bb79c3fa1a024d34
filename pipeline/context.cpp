#include "pipeline/context.h"

#include "core/base/trace.h"
#include "pipeline/dispatch.h"
#include "pipeline/pass.h"
#include "pipeline/vertex_draw.h"

namespace scoria::pipeline {

Context::Context() : pass_(std::make_unique<Pass>()) {}
Context::~Context() = default;

void Context::begin_rendering(const raster::RenderTargets& targets) {
  if (tracing()) {
    pass_start_ = trace_clock();
    pass_extent_ = targets.area.extent;
  }
  pass_->begin(targets);
}

void Context::draw(GraphicsState& state, const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0) return;
  const auto traced = [](const char* stage, const jit::Shader* shader) {
    return tracing() && shader != nullptr ? TraceEvent::Count{stage, shader->info().id} : TraceEvent::Count();
  };
  const TraceSpan span({"draw",
                        "draw",
                        {{{"count", draw.count}, {"instances", draw.instance_count}}},
                        {traced("vertex", state.shaders.vertex), traced("fragment", state.shaders.fragment)}});
  const DrawContext* context = pass_->begin_draw(state, Source::Vertices);
  if (context == nullptr) return;
  pass_->for_each_view(*context, [&](const DrawContext& view) { enqueue_vertex_draw(*pass_, view, state, draw); });
  pass_->end_draw();
}

void Context::clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  pass_->clear(attachment, rect);
}

void Context::flush() { pass_->render(false); }

void Context::end_rendering() {
  pass_->render(true);
  abandon();
  if (tracing())
    add_to_trace({"pass", "pass", {{{"width", pass_extent_.width}, {"height", pass_extent_.height}}}}, pass_start_);
}

// Between passes there is one with no area, in which nothing can reach memory. It resumes, so that the samples
// of a suspended pass stay.
void Context::abandon() {
  raster::RenderTargets none;
  none.resumes = true;
  pass_->begin(none);
}

void Context::dispatch(jit::Shader& shader, const Bindings& bindings, const Dispatch& dispatch,
                       const QueryCounters& queries) {
  run_dispatch(shader, bindings, dispatch);
  if (queries.statistics == nullptr) return;
  uint64_t invocations = 1;
  for (int axis = 0; axis < 3; ++axis)
    invocations *= uint64_t{dispatch.count[axis]} * shader.info().workgroup_size[axis];
  queries.statistics[static_cast<size_t>(Statistic::ComputeInvocations)] += invocations;
}

}  // namespace scoria::pipeline
