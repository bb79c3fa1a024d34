#include "core/os/affinity.h"

#include <dirent.h>
#include <dlfcn.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdlib>

namespace scoria {
namespace {

constexpr size_t kMaxCpus = 8192;
constexpr size_t kWords = kMaxCpus / 64;
using Mask = std::array<uint64_t, kWords>;  // as the kernel has it

std::array<std::atomic<uint64_t>, kWords> allowed;
// The child of a fork may have been given other CPUs than its parent.
std::atomic<pid_t> owner = 0;

void add_thread(pid_t thread, Mask& mask) {
  Mask own{};
  if (sched_getaffinity(thread, sizeof own, reinterpret_cast<cpu_set_t*>(own.data())) != 0) return;
  for (size_t i = 0; i < kWords; ++i) mask[i] |= own[i];
}

// 0, which stands for the calling thread, if `name` is no number.
pid_t id_in(const char* name) { return static_cast<pid_t>(std::strtol(name, nullptr, 10)); }

void add_all_threads(Mask& mask) {
  add_thread(0, mask);
  add_thread(getpid(), mask);
  DIR* const threads = opendir("/proc/self/task");
  if (threads == nullptr) return;
  // The numbers are those of another namespace if /proc was not mounted again.
  std::array<char, 16> self{};
  if (readlink("/proc/self", self.data(), self.size() - 1) > 0 && id_in(self.data()) == getpid()) {
    while (const dirent* entry = readdir(threads)) add_thread(id_in(entry->d_name), mask);
  }
  closedir(threads);
}

// GNU OpenMP pins the first thread as it loads, long before it has others. Its places are what that thread had.
void add_openmp_places(Mask& mask) {
  const auto is_set = [](const char* name) { return secure_getenv(name) != nullptr; };
  if (std::ranges::none_of(std::array{"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}, is_set)) return;
  void* const runtime = dlopen("libgomp.so.1", RTLD_LAZY | RTLD_NOLOAD);
  if (runtime == nullptr) return;
  const auto place_count = reinterpret_cast<int (*)()>(dlsym(runtime, "omp_get_num_places"));
  const auto cpu_count = reinterpret_cast<int (*)(int)>(dlsym(runtime, "omp_get_place_num_procs"));
  const auto list_cpus = reinterpret_cast<void (*)(int, int*)>(dlsym(runtime, "omp_get_place_proc_ids"));
  for (int place = 0; place_count && cpu_count && list_cpus && place < place_count(); ++place) {
    std::array<int, 512> cpus{};
    const auto count = static_cast<size_t>(cpu_count(place));
    if (count > cpus.size()) continue;
    list_cpus(place, cpus.data());
    for (size_t i = 0; i < count; ++i) mask[cpus[i] / 64 % kWords] |= uint64_t{1} << (cpus[i] % 64);
  }
  dlclose(runtime);
}

Mask allowed_cpus() {
  if (owner.load() != getpid()) remember_allowed_cpus();
  Mask mask{};
  for (size_t i = 0; i < kWords; ++i) mask[i] = allowed[i].load();
  return mask;
}

}  // namespace

void remember_allowed_cpus() noexcept {
  Mask mask{};
  add_all_threads(mask);
  add_openmp_places(mask);
  const bool inherited = owner.load() != getpid();
  for (size_t i = 0; i < kWords; ++i) {
    if (inherited) allowed[i] &= mask[i];
    allowed[i] |= mask[i];
  }
  owner.store(getpid());
}

uint32_t allowed_cpu_count() noexcept {
  long count = 0;
  for (const uint64_t word : allowed_cpus()) count += std::popcount(word);
  return static_cast<uint32_t>(count != 0 ? count : std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
}

// The kernel leaves out what the cpuset forbids. If it refuses, the thread keeps the mask that it inherited.
void allow_all_cpus() noexcept {
  const Mask mask = allowed_cpus();
  sched_setaffinity(0, sizeof mask, reinterpret_cast<const cpu_set_t*>(mask.data()));
}

}  // namespace scoria
