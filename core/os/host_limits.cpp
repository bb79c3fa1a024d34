#include "core/os/host_limits.h"

#include <algorithm>

#include "core/os/affinity.h"

namespace scoria {

uint32_t available_cpus() { return std::min(allowed_cpu_count(), own_group_limits().cpus.value_or(UINT32_MAX)); }

uint64_t available_memory_bytes() {
  return std::min(physical_memory_bytes(), own_group_limits().memory_bytes.value_or(UINT64_MAX));
}

}  // namespace scoria
