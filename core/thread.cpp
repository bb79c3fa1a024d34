#include "core/thread.h"

#include <initializer_list>
#include <memory>
#include <new>

#include "core/affinity.h"
#include "core/float_mode.h"
#include "core/memory_reserve.h"
#include "core/race_detector.h"
#include "core/scheduler.h"
#include "core/thread_storage.h"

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
  pthread_sigmask(SIG_BLOCK, &blocked, &previous_);
}

SignalsHeld::~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

std::optional<pthread_t> start_thread(const char* name, std::function<void()> body) noexcept {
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
  return thread;
}

}  // namespace scoria
