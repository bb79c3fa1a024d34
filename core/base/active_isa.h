// The instruction set that this process uses.
#pragma once

#include "core/cpu/isa.h"

namespace scoria {

// `cpu_isa()`, capped by SCORIA_ISA. It never changes.
Isa active_isa();

}  // namespace scoria
