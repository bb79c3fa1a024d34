// Windows gives a thread its thread_local storage as it starts. Only MinGW's C++ runtime allocates its own later.
#include "core/os/thread_storage.h"

#include <cstdlib>
#include <exception>

namespace scoria {

bool prepare_thread_storage() noexcept {
  thread_local bool prepared = false;
  if (prepared) [[likely]]
    return true;
  constexpr size_t kRoomBytes = size_t{32} << 10;
  void* volatile const room = std::malloc(kRoomBytes);
  if (room == nullptr) return false;
  std::free(room);
  [[maybe_unused]] const volatile int first_use = std::uncaught_exceptions();
  prepared = true;
  return true;
}

}  // namespace scoria
