#include "pipeline/context.h"

#include "pipeline/dispatch.h"
#include "pipeline/pass.h"
#include "pipeline/vertex_draw.h"

namespace scoria::pipeline {

Context::Context() : pass_(std::make_unique<Pass>()) {}
Context::~Context() = default;

void Context::begin_rendering(const raster::RenderTargets& targets) { pass_->begin(targets); }

void Context::draw(GraphicsState& state, const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0) return;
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
}

// Between passes there is one with no area, in which nothing can reach memory.
void Context::abandon() { pass_->begin({}); }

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
