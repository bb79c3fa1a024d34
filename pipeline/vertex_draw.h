// Draws that start from vertices: their chunks, and each chunk's way through the vertex shader and the later stages.
#pragma once

#include "pipeline/context.h"
#include "pipeline/pass.h"

namespace scoria::pipeline {

// Queues one view of a draw that Pass::begin_draw() has started.
void enqueue_vertex_draw(Pass& pass, const DrawContext& context, const GraphicsState& state, const Draw& draw);

}  // namespace scoria::pipeline
