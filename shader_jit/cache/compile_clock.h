// The time during which some thread of this process has been compiling a shader. SCORIA_TIMEOUT does not count it.
#pragma once

#include <chrono>

namespace scoria::jit {

std::chrono::steady_clock::duration time_spent_compiling();

// The clock runs while any of these exists.
class Compiling {
 public:
  Compiling();
  ~Compiling();
  Compiling(const Compiling&) = delete;
  Compiling& operator=(const Compiling&) = delete;
};

}  // namespace scoria::jit
