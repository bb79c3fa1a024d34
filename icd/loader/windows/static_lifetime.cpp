// No static object in the library is ever destroyed, not even LLVM's: at exit, Windows ends the driver's threads
// wherever they are, and only then runs the destructors. The linker sends the library's registrations of them here.
#include "core/os/windows/system.h"

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" int __wrap_atexit(void (* /*destructor*/)()) { return 0; }
extern "C" int __wrap___cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/, void* /*library*/) { return 0; }
// NOLINTEND(bugprone-reserved-identifier)

// The loader frees the library with the last instance. The code cache is to outlive that, and so may the last
// instructions of a thread.
extern "C" BOOL WINAPI DllMain(HINSTANCE library, DWORD reason, void* /*reserved*/) {
  if (reason != DLL_PROCESS_ATTACH) return TRUE;
  HMODULE pinned = nullptr;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                            reinterpret_cast<LPCWSTR>(library), &pinned);
}
