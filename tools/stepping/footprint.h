// Says where an image instruction reached: its coordinates and level, and the texels about that place.
#pragma once

#include "tools/replay/replay.h"

namespace scoria::tools {

// For a report of SiteKind::Sample: {set, binding, index, name, coordinates, level, reference, texels}, where each
// texel is {level, x, y, layer, value}, and lacks a value if it is the border. An anisotropic or cubic filter reads
// more than these.
Json describe_access(const Report& report, uint32_t lane);

}  // namespace scoria::tools
