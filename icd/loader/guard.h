// Wraps an entry point so that no exception crosses the C boundary.
#pragma once

#include <type_traits>

#include "icd/base/failure.h"
#include "icd/command/command_buffer.h"

namespace scoria::icd {

template <auto kFunction>
struct Guard;

template <typename Result, typename First, typename... Rest, Result (*kFunction)(First, Rest...)>
struct Guard<kFunction> {
  static VKAPI_ATTR Result VKAPI_CALL call(First first, Rest... rest) noexcept {
    try {
      return kFunction(first, rest...);
    } catch (...) {
      [[maybe_unused]] const VkResult result = report_current_exception();
      if constexpr (std::is_same_v<Result, VkResult>) {
        return result;
      } else if constexpr (std::is_same_v<First, VkCommandBuffer>) {
        from_handle(first)->fail(result);
      } else {
        return Result();
      }
    }
  }
};

}  // namespace scoria::icd
