// The driver's library as programs load it, free it and exit.
#include <windows.h>
// After the types that it uses.
#include <malloc.h>
#include <tlhelp32.h>

#include <cstdio>

#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

namespace scoria::test {
namespace {

HMODULE draw_in_plugin(bool busy) {
  HMODULE plugin = LoadLibraryW(L"guest-plugin.dll");
  require(plugin != nullptr, "the plugin does not load");
  reinterpret_cast<void (*)(bool)>(reinterpret_cast<void*>(GetProcAddress(plugin, "draw")))(busy);
  return plugin;
}

int thread_count() {
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
  THREADENTRY32 thread{.dwSize = sizeof thread};
  int count = 0;
  for (BOOL more = Thread32First(snapshot, &thread); more; more = Thread32Next(snapshot, &thread)) {
    count += thread.th32OwnerProcessID == GetCurrentProcessId() ? 1 : 0;
  }
  CloseHandle(snapshot);
  return count;
}

// A thread that has been joined may take a moment more to go.
void await_thread_count(int count) {
  for (int wait = 0; thread_count() > count; ++wait) {
    require(wait < 6000, "the driver has left a thread");
    Sleep(10);
  }
}

size_t heap_blocks() {
  size_t blocks = 0;
  for (_HEAPINFO entry{}; _heapwalk(&entry) == _HEAPOK;) blocks += entry._useflag == _USEDENTRY ? 1 : 0;
  return blocks;
}

const Scenario kFree("free-plugin", [] {
  const int threads = thread_count();
  FreeLibrary(draw_in_plugin(false));
  await_thread_count(threads);
  require(GetModuleHandleW(L"vulkan_scoria.dll") != nullptr, "the driver's library has gone");
});

const Scenario kExitIdle("leave-plugin-idle", [] { draw_in_plugin(false); });
const Scenario kExitBusy("leave-plugin-busy", [] { draw_in_plugin(true); });

const Scenario kRounds("rounds", [] {
  constexpr int kRounds = 20;
  const int threads = thread_count();
  const auto blocks_after = [&](int rounds) {
    for (int round = 0; round < rounds; ++round) {
      const kit::Device device;
      Scene(device).draw({.seed = 1, .steps = kManySteps});
    }
    await_thread_count(threads);
    return heap_blocks();
  };
  const size_t before = blocks_after(5);
  std::printf("blocks %zu %zu\n", before, blocks_after(kRounds));
});

const Scenario kFiber("draw-in-a-fiber", [] {
  void* const outer = ConvertThreadToFiber(nullptr);
  const auto body = [](void* caller) {
    draw_on_a_new_device();
    SwitchToFiber(caller);
  };
  SwitchToFiber(CreateFiberEx(0, size_t{256} << 10, 0, body, outer));
  require(GetCurrentFiber() == outer && ConvertFiberToThread(), "the thread is no longer the fiber that it was");
});

}  // namespace
}  // namespace scoria::test
