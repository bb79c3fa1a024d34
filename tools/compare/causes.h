// Why two commands may have given different results: all that differs in their state, shaders and inputs.
#pragma once

#include "tools/compare/outputs.h"
#include "tools/shaders/module_index.h"

namespace scoria::tools {

struct Run {
  explicit Run(const capture::Capture& captured) : capture(captured), modules(captured) {}

  const capture::Capture& capture;
  Modules modules;
};

// A list of {kind, subject, name, first, second}. The kind is "parameter", "state", "shader", "input" or "output". An
// input may have `written_by`, for each capture.
Json find_causes(Run& first, const Outcome& in_first, Run& second, const Outcome& in_second);

}  // namespace scoria::tools
