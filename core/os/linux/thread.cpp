#include "core/os/thread.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <initializer_list>
#include <memory>
#include <new>

#include "core/cpu/float_mode.h"
#include "core/os/affinity.h"
#include "core/os/race_detector.h"
#include "core/os/thread_storage.h"

namespace scoria {
namespace {

// While one exists, the calling thread takes no signals but faults.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous_);
  }
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;

 private:
  sigset_t previous_{};
};

// Not a thread_local: a thread's first use of one allocates, and the C library aborts if that fails.
const std::optional<pthread_key_t>& own_thread_key() {
  static const std::optional<pthread_key_t> key = [] {
    pthread_key_t created{};
    return pthread_key_create(&created, nullptr) == 0 ? std::optional(created) : std::nullopt;
  }();
  return key;
}

std::span<const std::byte> find_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* bottom = nullptr;
  size_t bytes = 0;
  pthread_attr_getstack(&attributes, &bottom, &bytes);
  pthread_attr_destroy(&attributes);
  return {static_cast<const std::byte*>(bottom), bytes};
}

struct Start {
  const char* name;
  std::function<void()> body;
};

void* run_thread(void* argument) {
  const HiddenFromRaceDetector hidden;
  const std::unique_ptr<Start> start(static_cast<Start*>(argument));
  allow_all_cpus();
  if (const auto& key = own_thread_key()) pthread_setspecific(*key, &key);
  prepare_thread_storage();
  pthread_setname_np(pthread_self(), start->name);
  const FloatMode mode;
  start->body();
  return nullptr;
}

}  // namespace

CancellationHeld::CancellationHeld() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &previous_); }

CancellationHeld::~CancellationHeld() { pthread_setcancelstate(previous_, nullptr); }

void Thread::join() const { pthread_join(handle_, nullptr); }

bool Thread::is_current() const { return pthread_equal(handle_, pthread_self()) != 0; }

bool other_threads_are_gone() noexcept { return false; }

bool is_own_thread() noexcept {
  const auto& key = own_thread_key();
  return key && pthread_getspecific(*key) != nullptr;
}

int64_t thread_id() { return gettid(); }

std::array<char, 16> thread_name() {
  std::array<char, 16> name{};
  pthread_getname_np(pthread_self(), name.data(), name.size());
  return name;
}

std::span<const std::byte> thread_stack() {
  thread_local const std::span<const std::byte> stack = find_stack();
  return stack;
}

int current_cpu() { return sched_getcpu(); }

std::optional<Thread> start_thread(const char* name, std::function<void()> body) noexcept {
  auto* const start = new (std::nothrow) Start{name, std::move(body)};
  if (start == nullptr) return std::nullopt;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kWorkerStackBytes);

  pthread_t thread = {};
  int failure = 0;
  {
    const SignalsHeld inherited;
    failure = pthread_create(&thread, &attributes, run_thread, start);
  }
  pthread_attr_destroy(&attributes);
  if (failure != 0) {
    delete start;
    return std::nullopt;
  }
  return Thread(thread);
}

bool run_on_new_stack(FunctionRef<void()> body) noexcept {
  // A handler that ends this thread would take away the stack that the other works on.
  const SignalsHeld held;
  bool began = false;
  const std::optional<Thread> thread = start_thread("scoria-shader", [&] {
    began = prepare_thread_storage();
    if (began) body();
  });
  if (thread) thread->join();
  return began;
}

}  // namespace scoria
