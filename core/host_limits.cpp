#include "core/host_limits.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace scoria {
namespace {

// Zero for a missing file, and for the spellings of "no limit": "max" and -1.
uint64_t read_number(const std::string& path, int position = 0) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  int64_t number = 0;
  for (int i = 0; i <= position; ++i) {
    if (!(file >> number)) return 0;
  }
  return static_cast<uint64_t>(std::max<int64_t>(number, 0));
}

template <typename T>
void tighten(std::optional<T>& limit, T value) {
  if (value != 0) limit = std::min(limit.value_or(value), value);
}

void tighten_cpus(CgroupLimits& limits, uint64_t quota, uint64_t period) {
  if (period == 0) return;
  tighten(limits.cpus, static_cast<uint32_t>(std::min<uint64_t>((quota + period - 1) / period, UINT32_MAX)));
}

// `controllers` is empty in version 2, and in version 1 also names the hierarchy's folder.
void read_group(const std::string& mount, const std::string& controllers, const std::string& group,
                CgroupLimits& limits) {
  const std::string folder = mount + "/" + controllers + group;
  const std::string list = "," + controllers + ",";
  if (controllers.empty()) {
    tighten_cpus(limits, read_number(folder + "/cpu.max"), read_number(folder + "/cpu.max", 1));
    tighten(limits.memory_bytes, read_number(folder + "/memory.max"));
  }
  if (list.find(",cpu,") != std::string::npos) {
    tighten_cpus(limits, read_number(folder + "/cpu.cfs_quota_us"), read_number(folder + "/cpu.cfs_period_us"));
  }
  if (list.find(",memory,") != std::string::npos) {
    tighten(limits.memory_bytes, read_number(folder + "/memory.limit_in_bytes"));
  }
}

const CgroupLimits& own_cgroup_limits() {
  static const CgroupLimits limits = read_cgroup_limits();
  return limits;
}

}  // namespace

CgroupLimits read_cgroup_limits(const std::string& membership_file, const std::string& mount) {
  CgroupLimits limits;
  std::ifstream membership(membership_file);
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(membership, id, ':') && std::getline(membership, controllers, ':') &&
         std::getline(membership, group)) {
    if (group == "/") group.clear();
    for (size_t slash = 0; slash != std::string::npos;) {
      read_group(mount, controllers, group, limits);
      slash = group.rfind('/');
      group = group.substr(0, slash);
    }
  }
  return limits;
}

uint32_t available_cpus() {
  // The process's mask, not the calling thread's, which the application may have pinned.
  std::array<cpu_set_t, 8> mask{};
  const long allowed = sched_getaffinity(getpid(), sizeof mask, mask.data()) == 0
                           ? CPU_COUNT_S(sizeof mask, mask.data())
                           : sysconf(_SC_NPROCESSORS_ONLN);
  return std::min(static_cast<uint32_t>(std::max(allowed, 1L)), own_cgroup_limits().cpus.value_or(UINT32_MAX));
}

uint64_t available_memory_bytes() {
  const uint64_t physical = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  return std::min(physical, own_cgroup_limits().memory_bytes.value_or(physical));
}

}  // namespace scoria
