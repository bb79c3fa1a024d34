// A trace by source line: as `scoria step --json` prints it and the report holds it, and as text.
#pragma once

#include "tools/stepping/tracer.h"

namespace scoria::tools {

struct TraceView {
  bool instructions = false;
  // Of the lines. None: from the start, or where that would miss the NaN, up to it.
  std::optional<uint32_t> first = {};
  uint32_t count = 5000;
};

Json describe_trace(const capture::Capture& capture, const Trace& trace, const TraceView& view);
// A stage's outputs by name, from their slots.
Json describe_outputs(const ModuleIndex& module, const std::map<std::pair<uint32_t, uint32_t>, Number>& outputs);

// With `only_nan`, the lines are left out.
void print_trace(const Json& trace, bool only_nan);

}  // namespace scoria::tools
