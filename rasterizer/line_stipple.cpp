#include "rasterizer/line_stipple.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "core/base/arena.h"

namespace scoria::raster {
namespace {

// Along the major axis, the first pixel that a line draws from this end on; for the far end, the one after its last.
int32_t next_pixel(int32_t major, int32_t minor, bool forwards) {
  const int32_t along = (major & (kPixel - 1)) - kPixel / 2;
  const int32_t across = (minor & (kPixel - 1)) - kPixel / 2;
  const bool in_diamond = std::abs(along) + std::abs(across) < kPixel / 2 + (across > 0 ? 1 : 0);
  const int32_t step = in_diamond ? 0 : forwards ? int32_t{along > 0} : -int32_t{along < 0};
  return (major >> kSubPixelBits) + step;
}

}  // namespace

float stipple_length(const DrawSetup& setup, const ScreenVertex& from, const ScreenVertex& to) {
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  if (!setup.bresenham) return static_cast<float>(std::sqrt(dx * dx + dy * dy) / kPixel);
  const int32_t shift = setup.half_line_width - kPixel / 2;
  const auto pixel = [&](const ScreenVertex& end) {
    return std::abs(dx) >= std::abs(dy) ? next_pixel(end.x, end.y - shift, dx >= 0)
                                        : next_pixel(end.y, end.x - shift, dy >= 0);
  };
  return static_cast<float>(std::abs(pixel(to) - pixel(from)));
}

StipplePhases* count_stipple(const DrawSetup& setup, std::span<const float> lengths, const uint8_t* continues,
                             Arena& arena) {
  auto* phases = arena.make<StipplePhases>();
  phases->starts = {arena.allocate_array<float>(lengths.size()), lengths.size()};
  phases->period = static_cast<float>(16 * setup.rasterization.stipple.factor);
  double phase = 0;
  for (uint32_t line = 0; line < lengths.size(); ++line) {
    if (continues[line] == 0) {
      phase = 0;
    } else if (phases->continuing == line) {
      ++phases->continuing;
    }
    phases->starts[line] = static_cast<float>(phase);
    phase = std::fmod(phase + lengths[line], phases->period);
  }
  phases->end = static_cast<float>(phase);
  return phases;
}

float join_stipple(StipplePhases& phases, float carry) {
  for (float& start : phases.starts.first(phases.continuing)) start += carry;
  return phases.continuing == phases.starts.size() ? std::fmod(phases.end + carry, phases.period) : phases.end;
}

}  // namespace scoria::raster
