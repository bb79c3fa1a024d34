#include "core/tasks/deferred_failure.h"

#include <array>
#include <cstdio>
#include <new>

#include "core/common/error.h"

namespace scoria {
namespace {

// Plain data, as thread_storage.h asks.
struct Deferred {
  VkResult result = VK_SUCCESS;
  std::array<char, 256> message{};
};
thread_local Deferred deferred;

void defer(VkResult result, const char* message) {
  deferred.result = result;
  std::snprintf(deferred.message.data(), deferred.message.size(), "%s", message);
}

}  // namespace

void defer_current_exception() noexcept {
  if (has_deferred_failure()) return;
  try {
    throw;
  } catch (const Error& error) {
    defer(error.result(), error.what());
  } catch (const std::bad_alloc&) {
    defer(VK_ERROR_OUT_OF_HOST_MEMORY, "");
  } catch (const std::exception& error) {
    defer(VK_ERROR_UNKNOWN, error.what());
  }
}

bool has_deferred_failure() noexcept { return deferred.result != VK_SUCCESS; }

void throw_deferred_failure() {
  const VkResult result = deferred.result;
  if (result == VK_SUCCESS) [[likely]]
    return;
  deferred.result = VK_SUCCESS;
  if (result == VK_ERROR_OUT_OF_HOST_MEMORY) throw std::bad_alloc();
  throw Error(result, deferred.message.data());
}

}  // namespace scoria
