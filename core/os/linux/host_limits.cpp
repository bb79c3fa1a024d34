#include "core/os/host_limits.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <new>
#include <string_view>

#include "core/os/linux/cgroups.h"

namespace scoria {
namespace {

// Empty for a missing file. A stream would take a failed allocation for that too, and so for no limit.
std::string read_file(const std::string& path) {
  const auto close_file = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close_file)> file(std::fopen(path.c_str(), "re"), close_file);
  if (!file && errno == ENOMEM) throw std::bad_alloc();
  std::string text;
  std::array<char, 512> chunk{};
  while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    text.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
  }
  return text;
}

// Removes the start of `text` up to the next `separator`, and returns it.
std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

// Zero for a missing file, and for the spellings of "no limit": "max" and -1.
uint64_t read_number(const std::string& path, int position = 0) {
  const std::string text = read_file(path);
  std::string_view rest = text;
  for (int i = 0; i < position; ++i) take_field(rest, ' ');
  uint64_t number = 0;
  std::from_chars(rest.data(), rest.data() + rest.size(), number);
  return number;
}

template <typename T>
void tighten(std::optional<T>& limit, T value) {
  if (value != 0) limit = std::min(limit.value_or(value), value);
}

void tighten_cpus(GroupLimits& limits, uint64_t quota, uint64_t period) {
  if (period == 0) return;
  tighten(limits.cpus, static_cast<uint32_t>(std::min<uint64_t>((quota + period - 1) / period, UINT32_MAX)));
}

// `controllers` is empty in version 2, and in version 1 also names the hierarchy's folder.
void read_group(const std::string& mount, const std::string& controllers, const std::string& group,
                GroupLimits& limits) {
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

}  // namespace

GroupLimits read_cgroup_limits(const std::string& membership_file, const std::string& mount) {
  GroupLimits limits;
  const std::string membership = read_file(membership_file);
  for (std::string_view lines = membership; !lines.empty();) {
    std::string_view line = take_field(lines, '\n');
    take_field(line, ':');  // the hierarchy's number
    const std::string controllers(take_field(line, ':'));
    std::string group(line);
    if (group == "/") group.clear();
    for (size_t slash = 0; slash != std::string::npos;) {
      read_group(mount, controllers, group, limits);
      slash = group.rfind('/');
      group = group.substr(0, slash);
    }
  }
  return limits;
}

const GroupLimits& own_group_limits() {
  static const GroupLimits limits = read_cgroup_limits();
  return limits;
}

std::optional<uint64_t> address_space_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
  return limit.rlim_cur;
}

uint64_t physical_memory_bytes() { return static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE); }

uint64_t file_size_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

}  // namespace scoria
