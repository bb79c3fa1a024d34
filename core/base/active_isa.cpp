#include "core/base/active_isa.h"

#include <algorithm>

#include "core/base/settings.h"

namespace scoria {

Isa active_isa() {
  static const Isa isa = std::min(cpu_isa(), settings().isa_cap);
  return isa;
}

}  // namespace scoria
