#include "core/os/thread.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <new>

#include "core/cpu/float_mode.h"
#include "core/os/thread_storage.h"
#include "core/os/windows/system.h"

extern "C" [[gnu::dllimport]] BOOLEAN NTAPI RtlDllShutdownInProgress();

namespace scoria {
namespace {

// A thread cannot exit while another holds the loader lock, as a DLL's destructors do. So a join waits only for the
// body, and the library stays loaded for the few instructions after it.
struct Running {
  const char* name;
  std::function<void()> body;
  windows::Handle finished = windows::own(CreateEventW(nullptr, TRUE, FALSE, nullptr));
  windows::Handle thread = nullptr;
  std::atomic<int> holders = 2;  // the thread, and whoever joins it

  void let_go() {
    if (--holders == 0) delete this;
  }
};

thread_local const Running* own_thread = nullptr;

// Null if the system is too old for it.
template <typename Function>
Function* kernel_function(const char* name) {
  const FARPROC found = GetProcAddress(GetModuleHandleW(L"kernel32.dll"), name);
  return reinterpret_cast<Function*>(reinterpret_cast<void*>(found));
}

void name_this_thread(const char* name) {
  std::array<wchar_t, 16> text{};
  std::copy_n(name, std::min(std::strlen(name), text.size() - 1), text.begin());
  if (auto* const describe = kernel_function<HRESULT WINAPI(HANDLE, PCWSTR)>("SetThreadDescription")) {
    describe(GetCurrentThread(), text.data());
  }
}

DWORD WINAPI run_thread(void* argument) {
  auto* const running = static_cast<Running*>(argument);
  own_thread = running;
  prepare_thread_storage();
  name_this_thread(running->name);
  const FloatMode mode;
  std::exchange(running->body, nullptr)();
  SetEvent(running->finished.get());
  running->let_go();
  return 0;
}

struct Errand {
  FunctionRef<void()> body;
  void* caller;
};

void WINAPI run_fiber(void* argument) {
  const Errand& errand = *static_cast<Errand*>(argument);
  {
    const FloatMode mode;
    errand.body();
  }
  SwitchToFiber(errand.caller);
}

}  // namespace

// Windows cannot cancel a thread.
CancellationHeld::CancellationHeld() { static_cast<void>(previous_); }
CancellationHeld::~CancellationHeld() {}  // NOLINT(modernize-use-equals-default): the header is Linux's too

void Thread::join() const {
  auto* const running = reinterpret_cast<Running*>(handle_);  // NOLINT(performance-no-int-to-ptr)
  const std::array ends = {running->finished.get(), running->thread.get()};
  WaitForMultipleObjects(ends.size(), ends.data(), FALSE, INFINITE);
  running->let_go();
}

bool Thread::is_current() const { return handle_ == reinterpret_cast<uintptr_t>(own_thread); }

std::optional<Thread> start_thread(const char* name, std::function<void()> body) noexcept {
  std::unique_ptr<Running> running(new (std::nothrow) Running{name, std::move(body)});
  if (!running || !running->finished) return std::nullopt;
  running->thread = windows::own(
      CreateThread(nullptr, kWorkerStackBytes, run_thread, running.get(), STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
  if (!running->thread) return std::nullopt;
  return Thread(reinterpret_cast<uintptr_t>(running.release()));
}

// Few threads have deep stacks here, so this is the usual way. A fiber is cheaper than a thread, and can also start
// under the loader lock.
bool run_on_new_stack(FunctionRef<void()> body) noexcept {
  constexpr size_t kCommittedBytes = size_t{64} << 10;
  const bool was_fiber = IsThreadAFiber();
  Errand errand = {body, was_fiber ? GetCurrentFiber() : ConvertThreadToFiberEx(nullptr, FIBER_FLAG_FLOAT_SWITCH)};
  if (errand.caller == nullptr) return false;
  void* const fiber = CreateFiberEx(kCommittedBytes, kWorkerStackBytes, FIBER_FLAG_FLOAT_SWITCH, run_fiber, &errand);
  if (fiber != nullptr) {
    SwitchToFiber(fiber);
    DeleteFiber(fiber);
  }
  if (!was_fiber) ConvertFiberToThread();
  return fiber != nullptr;
}

bool other_threads_are_gone() noexcept { return RtlDllShutdownInProgress() != 0; }

bool is_own_thread() noexcept { return own_thread != nullptr; }

int64_t thread_id() { return GetCurrentThreadId(); }

std::array<char, 16> thread_name() {
  std::array<char, 16> name{};
  auto* const description = kernel_function<HRESULT WINAPI(HANDLE, PWSTR*)>("GetThreadDescription");
  wchar_t* text = nullptr;
  if (description == nullptr || FAILED(description(GetCurrentThread(), &text))) return name;
  for (size_t i = 0; i + 1 < name.size() && text[i] != 0; ++i)
    name[i] = text[i] < 128 ? static_cast<char>(text[i]) : '?';
  LocalFree(text);
  return name;
}

std::span<const std::byte> thread_stack() {
  ULONG_PTR bottom = 0;
  ULONG_PTR top = 0;
  GetCurrentThreadStackLimits(&bottom, &top);
  return {reinterpret_cast<const std::byte*>(bottom), top - bottom};  // NOLINT(performance-no-int-to-ptr)
}

int current_cpu() { return static_cast<int>(GetCurrentProcessorNumber()); }

}  // namespace scoria
