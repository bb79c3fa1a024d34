#include "bench/ray_content.h"

#include <algorithm>

#include "examples/kit/random.h"

namespace bench {

kit::Shape ray_knot(double scale) {
  const auto along = static_cast<uint32_t>(std::max(8.0, 1000 * std::sqrt(scale)));
  return kit::make_grid(along, std::max(3U, static_cast<uint32_t>(std::lround(80000 * scale / along))),
                        kit::knot_surface);
}

std::vector<kit::Instance> ray_placements() {
  kit::Random random(17);
  std::vector<kit::Instance> placements;
  for (int row = 0; row < 8; ++row) {
    for (int column = 0; column < 8; ++column) {
      const kit::Vec3 position = {1.5F * (static_cast<float>(column) - 3.5F), random.between(-0.6F, 0.2F),
                                  1.2F * (static_cast<float>(row) - 4.5F)};
      const kit::Vec3 axis = {random.between(-1, 1), random.between(-1, 1), 1};
      placements.push_back({position, 1.3F, kit::rotation(axis, random.between(0, 1))});
    }
  }
  return placements;
}

}  // namespace bench
