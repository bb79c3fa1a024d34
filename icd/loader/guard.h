// Wraps an entry point so that no exception crosses the C boundary, and the calling thread comes to no harm.
#pragma once

#include <type_traits>

#include "core/os/thread.h"
#include "core/os/thread_storage.h"
#include "icd/base/entry.h"
#include "icd/base/failure.h"
#include "icd/recording/command_buffer.h"

namespace scoria::icd {

template <auto kFunction>
struct Guard;

template <auto kFunction, auto... kOthers>
constexpr bool kIsOneOf = (std::is_same_v<Guard<kFunction>, Guard<kOthers>> || ...);

// The commands by which a thread waits for something, or learns that it has happened.
template <auto kFunction>
constexpr bool kWaits =
    kIsOneOf<kFunction, entry::WaitForFences, entry::GetFenceStatus, entry::WaitSemaphores,
             entry::GetSemaphoreCounterValue, entry::GetEventStatus, entry::GetQueryPoolResults, entry::QueueWaitIdle,
             entry::DeviceWaitIdle, entry::WaitForPresentKHR, entry::AcquireNextImageKHR, entry::AcquireNextImage2KHR>;

template <typename Result, typename First, typename... Rest, Result (*kFunction)(First, Rest...)>
struct Guard<kFunction> {
  static VKAPI_ATTR Result VKAPI_CALL call(First first, Rest... rest) noexcept {
    // The other commands can only go ahead. They throw for nothing but invalid usage.
    constexpr bool kCanFail = std::is_same_v<Result, VkResult> || kRecords;
    if (!prepare_thread_storage() && kCanFail) [[unlikely]]
      return fail(first, VK_ERROR_OUT_OF_HOST_MEMORY);
    if constexpr (kMayNeedThreads) {
      if (other_threads_are_gone()) [[unlikely]]
        return fail(first, VK_ERROR_DEVICE_LOST);
    }
    try {
      if constexpr (kWaits<kFunction> || kRecords) {
        return kFunction(first, rest...);
      } else {
        // The command may hold a lock round a system call.
        const CancellationHeld held;
        return kFunction(first, rest...);
      }
    } catch (...) {
      const CancellationHeld held;
      return fail(first, report_current_exception());
    }
  }

 private:
  static constexpr bool kRecords = std::is_same_v<First, VkCommandBuffer>;
  // All that can fail, and all that destroy. They could wait for a thread that was ended, or for a lock that it held.
  static constexpr bool kMayNeedThreads =
      std::is_same_v<Result, VkResult> || (std::is_same_v<Rest, const VkAllocationCallbacks*> || ...);

  static Result fail([[maybe_unused]] First first, [[maybe_unused]] VkResult result) {
    if constexpr (std::is_same_v<Result, VkResult>) {
      return result;
    } else if constexpr (kRecords) {
      from_handle(first)->fail(result);
    } else {
      return Result();
    }
  }
};

}  // namespace scoria::icd
