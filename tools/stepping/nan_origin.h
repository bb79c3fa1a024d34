// Follows a NaN back through the values that carried it. One that a shader makes and then drops is not to blame.
#pragma once

#include <optional>
#include <vector>

#include "tools/stepping/tracer.h"

namespace scoria::tools {

struct NanOrigin {
  size_t step = 0;
  bool is_written = false;  // it reaches a result; if none does, this is the first of all
  // The ids that the instruction takes, each with the step that gave it, if one did.
  std::vector<std::pair<spirv::Id, std::optional<size_t>>> operands = {};
};

std::optional<NanOrigin> find_nan_origin(const Trace& trace);

}  // namespace scoria::tools
