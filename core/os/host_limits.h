// How much of the machine this process may use.
#pragma once

#include <cstdint>
#include <optional>

namespace scoria {

// What the process's cgroups, or its job object, allow.
struct GroupLimits {
  std::optional<uint32_t> cpus;  // the quota, rounded up
  std::optional<uint64_t> memory_bytes;
};
const GroupLimits& own_group_limits();

uint64_t physical_memory_bytes();

// What affinity and the quota allow; at least 1.
uint32_t available_cpus();

// RLIMIT_AS, in bytes.
std::optional<uint64_t> address_space_limit();

// Physical memory, or the group's limit if that is less.
uint64_t available_memory_bytes();

// The bytes to which a file, even one in memory, may grow. Passing that sends a signal that ends the process.
uint64_t file_size_limit();
inline bool file_size_allowed(uint64_t bytes) { return bytes <= file_size_limit(); }

}  // namespace scoria
