// On Windows, oneTBB frees its part of a thread in its DllMain, which a private copy lacks. This is compiled into that
// copy, and has the system make the same call.
#include <tbb/governor.h>
#include <windows.h>

namespace {

void NTAPI on_thread_event(void* /*module*/, DWORD reason, void* /*reserved*/) {
  using namespace tbb::detail::r1;
  if (reason == DLL_THREAD_DETACH) governor::terminate_external_thread();
}

}  // namespace

// The callbacks run in the order of their sections' names. The C++ runtime's come later.
extern "C" [[gnu::section(".CRT$XLB"), gnu::used]] const PIMAGE_TLS_CALLBACK scoria_tbb_thread_end = on_thread_event;
