// A new thread gets the mask of its process, and not that of the thread that starts it. So there is nothing to keep.
#include "core/os/affinity.h"

#include <algorithm>
#include <bit>

#include "core/os/windows/system.h"

namespace scoria {

void remember_allowed_cpus() noexcept {}

// A process that spans several groups of 64 has no mask.
uint32_t allowed_cpu_count() noexcept {
  DWORD_PTR process = 0;
  DWORD_PTR system = 0;
  if (GetProcessAffinityMask(GetCurrentProcess(), &process, &system) && process != 0) return std::popcount(process);
  return std::max<uint32_t>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS), 1);
}

void allow_all_cpus() noexcept {}

}  // namespace scoria
