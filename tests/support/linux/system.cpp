#include "tests/support/system.h"

#include <pthread.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <system_error>
#include <utility>

namespace scoria::test {
namespace {

uint64_t status_mib(const std::string& label) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != label) continue;
  uint64_t kib = 0;
  status >> kib;
  return kib >> 10;
}

// An emulator keeps its translations in this process, in pages that are writable and executable. The driver has none.
uint64_t emulator_mib() {
  std::ifstream mappings("/proc/self/smaps");
  uint64_t kib = 0;
  bool counts = false;
  for (std::string word; mappings >> word;) {
    counts = counts || word == "rwxp";
    if (uint64_t resident = 0; word == "Rss:" && std::exchange(counts, false) && mappings >> resident) kib += resident;
  }
  return kib >> 10;
}

}  // namespace

int set_variable(const char* name, const std::string& value, bool replace) {
  return setenv(name, value.c_str(), replace ? 1 : 0);
}

void die() { std::raise(SIGKILL); }

size_t page_size() { return static_cast<size_t>(getpagesize()); }

// Some systems have a larger minimum.
void run_with_stack(size_t bytes, const std::function<void()>& body) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, std::max<size_t>(bytes, PTHREAD_STACK_MIN));
  const auto start = [](void* argument) -> void* {
    (*static_cast<std::function<void()>*>(argument))();
    return nullptr;
  };
  pthread_t thread = {};
  const int failure = pthread_create(&thread, &attributes, start, const_cast<std::function<void()>*>(&body));
  pthread_attr_destroy(&attributes);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), "pthread_create");
  pthread_join(thread, nullptr);
}

uint64_t resident_mib() { return status_mib("VmRSS:"); }

uint64_t peak_growth_mib(const std::function<void()>& body) {
  std::ofstream("/proc/self/clear_refs") << "5";
  const uint64_t before = status_mib("VmHWM:") - emulator_mib();
  body();
  return std::max(status_mib("VmHWM:") - emulator_mib(), before) - before;
}

}  // namespace scoria::test
