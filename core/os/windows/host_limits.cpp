#include "core/os/host_limits.h"

#include <algorithm>

#include "core/os/windows/job_limits.h"

namespace scoria {

GroupLimits windows::limits_of_job(const JOBOBJECT_EXTENDED_LIMIT_INFORMATION& limits, CpuRate cpu,
                                   uint32_t machine_cpus) {
  GroupLimits result;
  const DWORD flags = limits.BasicLimitInformation.LimitFlags;
  if ((flags & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0) result.memory_bytes = limits.JobMemoryLimit;
  if ((flags & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0) {
    result.memory_bytes = std::min<uint64_t>(result.memory_bytes.value_or(UINT64_MAX), limits.ProcessMemoryLimit);
  }
  // A rate that is not a cap counts only while others want the CPUs.
  if ((cpu.flags & CpuRate::kEnabled) == 0 || (cpu.flags & (CpuRate::kHardCap | CpuRate::kLeastAndMost)) == 0) {
    return result;
  }
  constexpr uint32_t kAll = 10'000;
  const uint32_t share = (cpu.flags & CpuRate::kLeastAndMost) != 0 ? cpu.rate >> 16 : cpu.rate;
  if (share != 0) result.cpus = (share * machine_cpus + kAll - 1) / kAll;
  return result;
}

// Outside a job the queries fail, and leave no limit.
const GroupLimits& own_group_limits() {
  static const GroupLimits own = [] {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
    windows::CpuRate cpu;
    QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &limits, sizeof limits, nullptr);
    QueryInformationJobObject(nullptr, JobObjectCpuRateControlInformation, &cpu, sizeof cpu, nullptr);
    return windows::limits_of_job(limits, cpu, GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
  }();
  return own;
}

uint64_t physical_memory_bytes() {
  MEMORYSTATUSEX memory{.dwLength = sizeof memory};
  GlobalMemoryStatusEx(&memory);
  return memory.ullTotalPhys;
}

std::optional<uint64_t> address_space_limit() { return std::nullopt; }

uint64_t file_size_limit() { return UINT64_MAX; }

}  // namespace scoria
