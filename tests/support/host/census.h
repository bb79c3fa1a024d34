// What this process holds, according to /proc.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::test {

// The folders of the threads other than the first, such as /proc/self/task/123.
std::vector<std::string> other_threads();
// Throws unless there are no other threads. The kernel may list one for a moment after it was joined.
void require_one_thread();
// Returns when all other threads sleep.
void await_idle_threads();
// What each open descriptor names.
std::vector<std::string> open_files();
std::vector<std::string> lines_of(const std::string& path);
// The number after `label` in a status file.
uint64_t status_field(const std::string& label, const std::string& folder = "/proc/self", int base = 10);

}  // namespace scoria::test
