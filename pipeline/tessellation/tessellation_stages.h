// Takes patches through the control shader, the tessellator and the evaluation shader, and on to the next stage.
#pragma once

#include "pipeline/worker.h"

namespace scoria::pipeline {

void run_tessellation_stages(Worker& worker, const DrawContext& draw, const PrimitiveList& patches);

}  // namespace scoria::pipeline
