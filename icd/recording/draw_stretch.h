// Hands a stretch of small draws to a worker, which replays, links and shades them.
#pragma once

#include "icd/recording/replay.h"
#include "pipeline/pass.h"

namespace scoria::icd {

// Returns whether it has, and has brought the state of `queue` to the end of the stretch. If not, that is unchanged.
bool enqueue_stretch(const DrawStretch& stretch, Replay& queue, pipeline::Pass& pass);

}  // namespace scoria::icd
