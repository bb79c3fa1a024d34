#include "core/os/thread_storage.h"

#include <pthread.h>

#include <cstdlib>
#include <exception>
#include <optional>

namespace scoria {
namespace {

// Several times the storage of the driver and of the C++ runtime, with the C library's table of them.
constexpr size_t kRoomBytes = size_t{32} << 10;

std::optional<pthread_key_t> make_key() {
  pthread_key_t key{};
  return pthread_key_create(&key, nullptr) == 0 ? std::optional(key) : std::nullopt;
}

[[gnu::noinline]] bool allocate_storage() {
  void* volatile const room = std::malloc(kRoomBytes);
  if (room == nullptr) return false;
  std::free(room);
  [[maybe_unused]] thread_local volatile int first_use = 0;
  first_use = std::uncaught_exceptions();
  return true;
}

}  // namespace

bool prepare_thread_storage() noexcept {
  static const std::optional<pthread_key_t> prepared = make_key();
  if (prepared && pthread_getspecific(*prepared) != nullptr) [[likely]]
    return true;
  if (!allocate_storage()) return false;
  if (prepared) pthread_setspecific(*prepared, &prepared);
  return true;
}

}  // namespace scoria
