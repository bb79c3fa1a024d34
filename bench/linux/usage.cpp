#include "bench/usage.h"

#include <ctime>
#include <fstream>
#include <stdexcept>
#include <string>

namespace bench {

double process_cpu_ms() { return 1000.0 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

// getrusage would also count the peak of the program that started this one.
double peak_resident_mib() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    double kib = 0;
    if (word == "VmHWM:" && status >> kib) return kib / 1024;
  }
  throw std::runtime_error("/proc/self/status does not give the peak memory");
}

}  // namespace bench
