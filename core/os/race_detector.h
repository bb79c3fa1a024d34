// Keeps the ThreadSanitizer of a host program from reporting the driver. It intercepts the driver's calls of malloc,
// memcpy and the like, but cannot see the atomics that order them, so the driver hides the former and states the
// order that the application may rely on.
#pragma once

namespace scoria {

// False in a driver that is itself built with ThreadSanitizer, which then sees everything.
bool host_has_race_detector() noexcept;

// While one exists, the host's detector ignores the memory accesses of this thread.
class HiddenFromRaceDetector {
 public:
  HiddenFromRaceDetector() noexcept;
  ~HiddenFromRaceDetector();
  HiddenFromRaceDetector(const HiddenFromRaceDetector&) = delete;
  HiddenFromRaceDetector& operator=(const HiddenFromRaceDetector&) = delete;
};

// To the host's detector, what a thread did before a signal happens before what any thread does after a later wait.
void announce_signal() noexcept;
void announce_wait() noexcept;

}  // namespace scoria
