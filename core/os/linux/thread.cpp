#include "core/os/thread.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <bit>
#include <csignal>
#include <initializer_list>
#include <memory>
#include <new>

#include "core/cpu/float_mode.h"
#include "core/os/affinity.h"
#include "core/os/memory_reserve.h"
#include "core/os/race_detector.h"
#include "core/os/thread_storage.h"

namespace scoria {
namespace {

struct Start {
  const char* name;
  std::function<void()> body;
};

void* run_thread(void* argument) {
  const HiddenFromRaceDetector hidden;
  const std::unique_ptr<Start> start(static_cast<Start*>(argument));
  allow_all_cpus();
  use_reserve_on_this_thread();
  prepare_thread_storage();
  pthread_setname_np(pthread_self(), start->name);
  const FloatMode mode;
  start->body();
  return nullptr;
}

}  // namespace

SignalsHeld::SignalsHeld() {
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&blocked, fault);
  sigset_t previous;
  sigemptyset(&previous);
  pthread_sigmask(SIG_BLOCK, &blocked, &previous);
  previous_ = std::bit_cast<decltype(previous_)>(previous);
}

SignalsHeld::~SignalsHeld() {
  const auto previous = std::bit_cast<sigset_t>(previous_);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
}

CancellationHeld::CancellationHeld() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &previous_); }

CancellationHeld::~CancellationHeld() { pthread_setcancelstate(previous_, nullptr); }

void Thread::join() const { pthread_join(handle_, nullptr); }

bool Thread::is_current() const { return pthread_equal(handle_, pthread_self()) != 0; }

int64_t thread_id() { return gettid(); }

std::array<char, 16> thread_name() {
  std::array<char, 16> name{};
  pthread_getname_np(pthread_self(), name.data(), name.size());
  return name;
}

std::span<const std::byte> thread_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* bottom = nullptr;
  size_t bytes = 0;
  pthread_attr_getstack(&attributes, &bottom, &bytes);
  pthread_attr_destroy(&attributes);
  return {static_cast<const std::byte*>(bottom), bytes};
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

}  // namespace scoria
