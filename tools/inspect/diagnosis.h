// Says in one sentence why a draw left no mark, from its funnel and its state.
#pragma once

#include <map>
#include <string>

#include "capture/reader.h"

namespace scoria::tools {

struct Diagnosis {
  std::string cause;  // a name for scripts, which never changes
  std::string text;
};

// By the id of each draw that changed no colour, or nothing at all in a pass without colour, or whose colours were all
// replaced later in its pass.
using Diagnoses = std::map<uint32_t, Diagnosis>;

Diagnoses diagnose_all(const capture::Capture& capture);

}  // namespace scoria::tools
