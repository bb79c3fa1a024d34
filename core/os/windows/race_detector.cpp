// Windows has no ThreadSanitizer.
#include "core/os/race_detector.h"

#include "core/os/thread_end.h"

namespace scoria {

bool host_has_race_detector() noexcept { return false; }

HiddenFromRaceDetector::HiddenFromRaceDetector() noexcept = default;
HiddenFromRaceDetector::~HiddenFromRaceDetector() {}  // NOLINT(modernize-use-equals-default): the header is Linux's too

void announce_signal() noexcept {}
void announce_wait() noexcept {}
void hide_thread_exit_from_race_detector() noexcept {}

}  // namespace scoria
