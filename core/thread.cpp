#include "core/thread.h"

#include <csignal>
#include <initializer_list>
#include <memory>
#include <new>

#include "core/float_mode.h"
#include "core/memory_reserve.h"
#include "core/race_detector.h"
#include "core/scheduler.h"

namespace scoria {
namespace {

struct Start {
  const char* name;
  std::function<void()> body;
};

void* run_thread(void* argument) {
  const HiddenFromRaceDetector hidden;
  const std::unique_ptr<Start> start(static_cast<Start*>(argument));
  use_reserve_on_this_thread();
  pthread_setname_np(pthread_self(), start->name);
  const FloatMode mode;
  start->body();
  return nullptr;
}

}  // namespace

std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept {
  auto* const start = new (std::nothrow) Start{name, std::move(body)};
  if (start == nullptr) return std::nullopt;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kWorkerStackBytes);

  // The thread inherits this mask. Faults stay deliverable.
  sigset_t blocked;
  sigset_t previous;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&blocked, fault);
  pthread_sigmask(SIG_SETMASK, &blocked, &previous);
  pthread_t thread = {};
  const int failure = pthread_create(&thread, &attributes, run_thread, start);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  pthread_attr_destroy(&attributes);
  if (failure == 0) return thread;
  delete start;
  return std::nullopt;
}

}  // namespace scoria
