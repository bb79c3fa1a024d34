#include "core/os/race_detector.h"

// Null unless the process has ThreadSanitizer's runtime.
extern "C" {
// NOLINTBEGIN(bugprone-reserved-identifier)
[[gnu::weak]] void __tsan_acquire(void* address);
[[gnu::weak]] void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier)
// These ignore writes too.
[[gnu::weak]] void AnnotateIgnoreReadsBegin(const char* file, int line);
[[gnu::weak]] void AnnotateIgnoreReadsEnd(const char* file, int line);
}

#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define SCORIA_INSTRUMENTED
#endif
#elif defined(__SANITIZE_THREAD__)
#define SCORIA_INSTRUMENTED
#endif

namespace scoria {
namespace {

// Only its address matters.
long signals;

}  // namespace

bool host_has_race_detector() noexcept {
#ifdef SCORIA_INSTRUMENTED
  return false;
#else
  return __tsan_acquire && __tsan_release && AnnotateIgnoreReadsBegin && AnnotateIgnoreReadsEnd;
#endif
}

HiddenFromRaceDetector::HiddenFromRaceDetector() noexcept {
  if (host_has_race_detector()) AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
}

HiddenFromRaceDetector::~HiddenFromRaceDetector() {
  if (host_has_race_detector()) AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
}

void announce_signal() noexcept {
  if (host_has_race_detector()) __tsan_release(&signals);
}

void announce_wait() noexcept {
  if (host_has_race_detector()) __tsan_acquire(&signals);
}

}  // namespace scoria
