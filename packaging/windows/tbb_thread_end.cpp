// On Windows, oneTBB frees its part of a thread in its DllMain, which a private copy lacks. This is compiled into that
// copy, and has the system make the same call.
#include <tbb/main.h>
#include <windows.h>

#include <atomic>

namespace {

// A thread may end before the static objects are made, or after they are destroyed.
std::atomic<bool> is_ready = false;
[[gnu::constructor]] void keep_for_ever() {
  tbb::detail::r1::__TBB_InitOnce::add_ref();
  is_ready = true;
}

void NTAPI on_thread_event(void* /*module*/, DWORD reason, void* /*reserved*/) {
  if (reason == DLL_THREAD_DETACH && is_ready) tbb::detail::r1::governor::terminate_external_thread();
}

}  // namespace

// The callbacks run in the order of their sections' names. The C++ runtime's come later.
extern "C" [[gnu::section(".CRT$XLB"), gnu::used]] const PIMAGE_TLS_CALLBACK scoria_tbb_thread_end = on_thread_event;
