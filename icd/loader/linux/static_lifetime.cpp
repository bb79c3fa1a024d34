// No static object in the library is ever destroyed, not even LLVM's: a queue may be compiling while the process exits,
// and the application's own exit handlers may still draw. The linker sends the library's calls of __cxa_atexit here,
// and keeps it mapped, so what those objects hold stays reachable.

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" int __wrap___cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/, void* /*library*/) { return 0; }
