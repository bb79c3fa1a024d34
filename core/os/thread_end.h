// What libraries do as a thread ends, after the driver's own code has left it.
#pragma once

namespace scoria {

// oneTBB frees its part of a thread then. This hides that as HiddenFromRaceDetector does, for the calling thread.
void hide_thread_exit_from_race_detector() noexcept;

}  // namespace scoria
