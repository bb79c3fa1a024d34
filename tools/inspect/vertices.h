// A draw's indices, and its vertices before and after its vertex shader.
#pragma once

#include "tools/replay/replay.h"

namespace scoria::tools {

struct Stretch {
  uint64_t first = 0;
  uint32_t count = 16;
};

// {count, instance, rows: [{place, index, vertex, inputs, outputs}]}, where a row with no vertex restarts the
// primitive. Null if the draw has no vertex shader. What keeps it from being whole is in `problem`.
Json describe_vertices(const capture::Capture& capture, Replay& replay, const Command& command,
                       std::optional<uint32_t> instance, Stretch stretch);

}  // namespace scoria::tools
