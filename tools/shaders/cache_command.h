// `scoria cache`: the size of the machine-code cache on disk, and emptying it.
#pragma once

#include "tools/output.h"

namespace scoria::tools {

void run_cache(bool clear, Style style);

}  // namespace scoria::tools
