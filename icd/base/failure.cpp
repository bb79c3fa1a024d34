#include "icd/base/failure.h"

#include <new>

#include "core/base/log.h"
#include "core/common/error.h"

namespace scoria::icd {

VkResult report_current_exception() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    log_message(LogLevel::Error, "%s", error.what());
    return error.result();
  } catch (const std::bad_alloc&) {
    log_message(LogLevel::Info, "out of host memory");
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (const std::exception& error) {
    log_message(LogLevel::Error, "internal error: %s", error.what());
  } catch (...) {
    log_message(LogLevel::Error, "internal error: an exception of unknown type");
  }
  return VK_ERROR_UNKNOWN;
}

}  // namespace scoria::icd
