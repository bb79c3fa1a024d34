// What this process has used so far.
#pragma once

namespace bench {

double process_cpu_ms();
double peak_resident_mib();

}  // namespace bench
