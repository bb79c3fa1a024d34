// The form of an entry point that a host with ThreadSanitizer gets. Other hosts never run this code.
#pragma once

#include <type_traits>

#include "core/os/race_detector.h"
#include "icd/base/entry.h"
#include "icd/loader/guard.h"

namespace scoria::icd {

// The commands by which a thread starts something that another may wait for.
template <auto kFunction>
constexpr bool kSignals = kIsOneOf<kFunction, entry::QueueSubmit, entry::QueueSubmit2, entry::QueueBindSparse,
                                   entry::QueuePresentKHR, entry::SignalSemaphore, entry::SetEvent, entry::ResetEvent>;

template <auto kFunction>
struct RaceGuard;

template <typename Result, typename... Args, Result (*kFunction)(Args...)>
struct RaceGuard<kFunction> {
  static VKAPI_ATTR Result VKAPI_CALL call(Args... args) noexcept {
    const HiddenFromRaceDetector hidden;
    if constexpr (kSignals<kFunction>) announce_signal();
    if constexpr (kWaits<kFunction>) {
      const Result result = Guard<kFunction>::call(args...);
      announce_wait();
      return result;
    } else {
      return Guard<kFunction>::call(args...);
    }
  }
};

// What the application is given to call.
template <auto kFunction>
PFN_vkVoidFunction guarded() {
  return reinterpret_cast<PFN_vkVoidFunction>(host_has_race_detector() ? &RaceGuard<kFunction>::call
                                                                       : &Guard<kFunction>::call);
}

}  // namespace scoria::icd
