#include "bench/usage.h"

#include <windows.h>
// After the types that it uses.
#include <psapi.h>

#include <bit>
#include <cstdint>

namespace bench {

double process_cpu_ms() {
  FILETIME unused{};
  FILETIME kernel{};
  FILETIME user{};
  GetProcessTimes(GetCurrentProcess(), &unused, &unused, &kernel, &user);
  return static_cast<double>(std::bit_cast<uint64_t>(kernel) + std::bit_cast<uint64_t>(user)) / 10'000;
}

double peak_resident_mib() {
  PROCESS_MEMORY_COUNTERS memory{};
  GetProcessMemoryInfo(GetCurrentProcess(), &memory, sizeof memory);
  return static_cast<double>(memory.PeakWorkingSetSize) / (1 << 20);
}

}  // namespace bench
