// Draws one scene on the driver that the loader picks, and times it.
#pragma once

#include <string>
#include <vector>

#include "bench/scene.h"

namespace bench {

struct RunOptions {
  // Zero draws frames for `seconds`, and at least three.
  uint32_t frames = 0;
  double seconds = 1;
  double scale = 1;
  // Where to save the picture, if not empty.
  std::string png;
};

struct Measurement {
  std::string device;
  // If false, the driver lacks the scene's features and the rest is zero.
  bool supported = false;
  // From the first call to the loader until the first frame is finished, less the time spent on making content.
  double first_image_ms = 0;
  // Of the frames after the first.
  uint32_t frames = 0;
  double frame_ms = 0;
  double fastest_frame_ms = 0;
  // The part of a frame that is spent on recording: the median.
  double record_ms = 0;
  // The mean for a frame, over all threads.
  double cpu_ms = 0;
  // The largest resident set of the process, before the picture is read back.
  double peak_mib = 0;
};

double milliseconds(Clock::duration time);
double median(std::vector<double> values);

Measurement measure(const Scene& scene, const RunOptions& options);

}  // namespace bench
