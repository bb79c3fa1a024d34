// How much of the machine this process may use.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace scoria {

struct CgroupLimits {
  std::optional<uint32_t> cpus;  // the quota, rounded up
  std::optional<uint64_t> memory_bytes;
};

// The tightest limits, of cgroup version 1 or 2, on the groups that `membership_file` names and on their ancestors.
CgroupLimits read_cgroup_limits(const std::string& membership_file = "/proc/self/cgroup",
                                const std::string& mount = "/sys/fs/cgroup");

// What affinity and the cgroup quota allow; at least 1.
uint32_t available_cpus();

// RLIMIT_AS, in bytes.
std::optional<uint64_t> address_space_limit();

// Physical memory, or the cgroup's limit if that is less.
uint64_t available_memory_bytes();

// The bytes to which a file, even one in memory, may grow. Passing that sends a signal that ends the process.
uint64_t file_size_limit();
inline bool file_size_allowed(uint64_t bytes) { return bytes <= file_size_limit(); }

}  // namespace scoria
