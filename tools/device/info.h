// `scoria info`: what the device offers. It asks the driver itself, so it needs no loader.
#pragma once

#include "tools/output.h"

namespace scoria::tools {

void run_info(bool everything, Style style);

}  // namespace scoria::tools
