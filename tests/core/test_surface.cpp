#include "tests/core/test_surface.h"

namespace scoria {

std::vector<std::byte> TestSurface::texels() {
  const Surface s = surface();
  std::vector<std::byte> result;
  for (uint32_t plane = 0; plane < s.slices * s.samples; ++plane) {
    for (uint32_t i = 0; i < s.width * s.height; ++i) {
      const std::byte* texel = s.texel(i % s.width, i / s.width, plane / s.samples, plane % s.samples);
      result.insert(result.end(), texel, texel + s.texel_bytes);
    }
  }
  return result;
}

}  // namespace scoria
