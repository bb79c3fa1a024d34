// pthread_exit and cancellation unwind the thread's stack, from any instruction if a signal handler calls them. C++
// code would then abort: in a noexcept function, between two calls, or in a catch block that does not throw again.
// So the linker sends the library's unwinding through here, and such a thread leaves the driver as it would leave C
// code, with no destructor run. The waits hold nothing that would be missed.
#include <unwind.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {

_Unwind_Reason_Code __real___gxx_personality_v0(int version, _Unwind_Action actions, _Unwind_Exception_Class kind,
                                                _Unwind_Exception* exception, _Unwind_Context* context);

_Unwind_Reason_Code __wrap___gxx_personality_v0(int version, _Unwind_Action actions, _Unwind_Exception_Class kind,
                                                _Unwind_Exception* exception, _Unwind_Context* context) {
  if ((actions & _UA_FORCE_UNWIND) != 0) return _URC_CONTINUE_UNWIND;
  return __real___gxx_personality_v0(version, actions, kind, exception, context);
}
}
// NOLINTEND(bugprone-reserved-identifier)

// An unwinder that is linked in learns the registers' sizes on its first walk. It needs them also for an exception that
// the application's own unwinder brings, from a callback.
[[gnu::constructor]] static void start_unwinder() {
  _Unwind_Backtrace([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
}
