#include "core/os/thread_end.h"

#include <pthread.h>

#include <memory>
#include <optional>

#include "core/os/race_detector.h"

namespace scoria {
namespace {

// A thread's value is the address of one of these. The detector's count is by thread, so all can share the object.
char before_end = 0;
alignas(HiddenFromRaceDetector) char while_hidden[sizeof(HiddenFromRaceDetector)];
constinit std::optional<pthread_key_t> key;

// The destructors of keys run in the order in which the keys were made, and again for those that have a value again.
void at_thread_end(void* value) {
  auto* const hidden = reinterpret_cast<HiddenFromRaceDetector*>(while_hidden);
  if (value != &before_end) return std::destroy_at(hidden);
  if (key && pthread_setspecific(*key, hidden) == 0) std::construct_at(hidden);
}

[[gnu::constructor(101)]] void make_key_before_those_of_libraries() {
  pthread_key_t made{};
  if (host_has_race_detector() && pthread_key_create(&made, at_thread_end) == 0) key = made;
}

}  // namespace

void hide_thread_exit_from_race_detector() noexcept {
  if (key) pthread_setspecific(*key, &before_end);
}

}  // namespace scoria
