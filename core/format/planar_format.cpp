#include "core/format/planar_format.h"

#include <algorithm>

namespace scoria {
namespace {

constexpr PlanarFormat kPlanarFormats[] = {
#include "core/planar_format_table.inc"
};

}  // namespace

VkExtent3D PlanarFormat::plane_extent(uint32_t plane, VkExtent3D image) const {
  if (plane == 0) return image;
  const auto divide = [](uint32_t size, uint32_t divisor) { return (size + divisor - 1) / divisor; };
  return {divide(image.width, chroma_divisors[0]), divide(image.height, chroma_divisors[1]), image.depth};
}

const PlanarFormat* planar_format(VkFormat format) {
  // Draws ask about every image that they sample.
  if (format < VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM) return nullptr;
  const auto* row = std::ranges::find(kPlanarFormats, format, &PlanarFormat::format);
  return row != std::end(kPlanarFormats) ? row : nullptr;
}

}  // namespace scoria
