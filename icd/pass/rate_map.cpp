#include "icd/pass/rate_map.h"

#include <algorithm>
#include <bit>

#include "core/base/arena.h"
#include "icd/base/entry.h"
#include "icd/device/limits.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

VkExtent2D framebuffer_extent(const VkRenderingInfo& info) {
  for (auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link; link = link->pNext) {
    if (link->sType == FramebufferExtentInfo::kType)
      return reinterpret_cast<const FramebufferExtentInfo*>(link)->extent;
  }
  const VkRect2D& area = info.renderArea;
  return {area.offset.x + area.extent.width, area.offset.y + area.extent.height};
}

uint32_t power_of_two_within(uint32_t size, uint32_t least, uint32_t most) {
  return std::bit_ceil(std::clamp(size, least, most));
}

raster::RateMap density_map(const ImageView& view, VkExtent2D framebuffer, Arena& arena) {
  Surface surface = view.surface(VK_IMAGE_ASPECT_COLOR_BIT);
  if (!surface.base) return {};
  if (!(view.flags() & VK_IMAGE_VIEW_CREATE_FRAGMENT_DENSITY_MAP_DYNAMIC_BIT_EXT)) {
    const size_t slice_bytes = size_t{surface.row_pitch} * (surface.tiled ? (surface.height + 3) / 4 : surface.height);
    surface.base = arena.copy_array(surface.base, surface.slice_pitch * (surface.slices - 1) + slice_bytes).data();
  }
  const auto side = [](uint32_t pixels, uint32_t texels) {
    return power_of_two_within(pixels / texels, kMinDensityTexelSize, kMaxDensityTexelSize);
  };
  return {surface, {side(framebuffer.width, surface.width), side(framebuffer.height, surface.height)}, true};
}

}  // namespace

raster::RateMap make_rate_map(const VkRenderingInfo& info, Arena& arena) {
  const auto* rates = find_in_chain<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info.pNext);
  if (rates && rates->imageView) {
    const VkExtent2D size = rates->shadingRateAttachmentTexelSize;
    return {from_handle(rates->imageView)->surface(VK_IMAGE_ASPECT_COLOR_BIT),
            {power_of_two_within(size.width, kMinRateTexelSize, kMaxRateTexelSize),
             power_of_two_within(size.height, kMinRateTexelSize, kMaxRateTexelSize)}};
  }
  const auto* densities = find_in_chain<VkRenderingFragmentDensityMapAttachmentInfoEXT>(info.pNext);
  if (!densities || !densities->imageView) return {};
  return density_map(*from_handle(densities->imageView), framebuffer_extent(info), arena);
}

}  // namespace scoria::icd
