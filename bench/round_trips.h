// Times submits that hold next to no work, as a test suite makes by the thousand, and then watches the idle device.
#pragma once

#include <string>

namespace bench {

// Medians, from the start of recording until the fence is signalled.
struct RoundTrips {
  std::string device;
  double empty_us = 0;
  double dispatch_us = 0;
  double draw_us = 0;
  // Of 100 dispatches of four workgroups, with a barrier after each.
  double barriers_us = 0;
  // Of one core, over the driver's threads.
  double idle_cpu_percent = 0;
};

// The four kinds share `seconds`, and the idle device is watched for as long again.
RoundTrips measure_round_trips(double seconds);

}  // namespace bench
