// The limits of a job object, which is also how a container gets them.
#pragma once

#include "core/os/host_limits.h"
#include "core/os/windows/system.h"

namespace scoria::windows {

// JOBOBJECT_CPU_RATE_CONTROL_INFORMATION, of which MinGW's header lacks the last form.
struct CpuRate {
  enum Flags : DWORD { kEnabled = 1, kByWeight = 2, kHardCap = 4, kLeastAndMost = 16 };

  DWORD flags = 0;
  // In 10,000ths of all the machine's CPUs. With kLeastAndMost, the upper half is the most.
  DWORD rate = 0;
};

GroupLimits limits_of_job(const JOBOBJECT_EXTENDED_LIMIT_INFORMATION& limits, CpuRate cpu, uint32_t machine_cpus);

}  // namespace scoria::windows
