#include "tests/support/system.h"

#include <windows.h>
// After the types that it uses.
#include <psapi.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace scoria::test {

// This also sets the process's own copy, which the driver reads.
int set_variable(const char* name, const std::string& value, bool replace) {
  return replace || std::getenv(name) == nullptr ? _putenv_s(name, value.c_str()) : 0;
}

void die() { TerminateProcess(GetCurrentProcess(), 137); }

size_t page_size() { return 4096; }

void run_with_stack(size_t bytes, const std::function<void()>& body) {
  const auto start = [](void* argument) -> DWORD {
    (*static_cast<std::function<void()>*>(argument))();
    return 0;
  };
  HANDLE thread = CreateThread(nullptr, bytes, start, const_cast<std::function<void()>*>(&body),
                               STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread == nullptr) throw std::runtime_error("no thread can be started");
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
}

uint64_t resident_mib() {
  PROCESS_MEMORY_COUNTERS memory{};
  GetProcessMemoryInfo(GetCurrentProcess(), &memory, sizeof memory);
  return memory.WorkingSetSize >> 20;
}

// The system's own peak cannot be reset, so a thread watches.
uint64_t peak_growth_mib(const std::function<void()>& body) {
  const uint64_t before = resident_mib();
  uint64_t peak = before;
  std::jthread watcher([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); Sleep(2)) peak = std::max(peak, resident_mib());
  });
  body();
  watcher = {};
  return std::max(peak, resident_mib()) - before;
}

}  // namespace scoria::test
