#include "examples/kit/camera.h"

namespace kit {
namespace {

// From basic IEEE operations, as C libraries differ in the last bits of their sines.
float sine(double turns) {
  turns -= std::floor(turns + 0.5);
  if (std::abs(turns) > 0.25) turns = std::copysign(0.5, turns) - turns;
  const double x = 2 * std::numbers::pi * turns;
  double series = 1;
  for (int n = 18; n > 0; n -= 2) series = 1 - series * x * x / (n * (n + 1));
  return static_cast<float>(x * series);
}

}  // namespace

float sin_turns(float turns) { return sine(turns); }
float cos_turns(float turns) { return sine(turns + 0.25); }

}  // namespace kit
