// Draws that start from vertices: their chunks, and each chunk's way through the vertex shader and the later stages.
#pragma once

#include "core/base/trace.h"
#include "pipeline/context.h"
#include "pipeline/pass.h"

namespace scoria::pipeline {

// Queues one view of a draw that Pass::begin_draw() has started.
void enqueue_vertex_draw(Pass& pass, const DrawContext& context, const GraphicsState& state, const Draw& draw);

// Links a small draw on the worker and shades its vertices at once. The pass must have admitted its shaders, and it
// must not capture.
void run_vertex_draw(Worker& worker, GraphicsState& state, const Draw& draw);
// Of such draws, for Pass::enqueue().
size_t estimate_draws(uint32_t draws, uint32_t vertices);

TraceEvent trace_event_of(const GraphicsState& state, const Draw& draw);

}  // namespace scoria::pipeline
