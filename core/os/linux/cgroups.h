// The limits of control groups.
#pragma once

#include <string>

#include "core/os/host_limits.h"

namespace scoria {

// The tightest limits, of cgroup version 1 or 2, on the groups that `membership_file` names and on their ancestors.
GroupLimits read_cgroup_limits(const std::string& membership_file = "/proc/self/cgroup",
                               const std::string& mount = "/sys/fs/cgroup");

}  // namespace scoria
