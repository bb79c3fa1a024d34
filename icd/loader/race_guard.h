// The form of an entry point that a host with ThreadSanitizer gets. Other hosts never run this code.
#pragma once

#include <type_traits>

#include "core/race_detector.h"
#include "icd/base/entry.h"
#include "icd/loader/guard.h"

namespace scoria::icd {

template <auto kFunction, auto... kOthers>
constexpr bool kIsOneOf = (std::is_same_v<Guard<kFunction>, Guard<kOthers>> || ...);

// The commands by which a thread starts something that another may wait for.
template <auto kFunction>
constexpr bool kSignals = kIsOneOf<kFunction, entry::QueueSubmit, entry::QueueSubmit2, entry::QueueBindSparse,
                                   entry::QueuePresentKHR, entry::SignalSemaphore, entry::SetEvent, entry::ResetEvent>;

// The commands by which a thread learns that it has happened.
template <auto kFunction>
constexpr bool kWaits =
    kIsOneOf<kFunction, entry::WaitForFences, entry::GetFenceStatus, entry::WaitSemaphores,
             entry::GetSemaphoreCounterValue, entry::GetEventStatus, entry::GetQueryPoolResults, entry::QueueWaitIdle,
             entry::DeviceWaitIdle, entry::WaitForPresentKHR, entry::AcquireNextImageKHR, entry::AcquireNextImage2KHR>;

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
