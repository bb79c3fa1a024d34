#include "icd/resource/drm_modifier.h"

#include <algorithm>
#include <bit>
#include <span>

#include "core/common/error.h"
#include "core/format/planar_format.h"
#include "icd/base/chain.h"
#include "icd/base/entry.h"
#include "icd/base/enumeration.h"
#include "icd/resource/format_support.h"

namespace scoria::icd {
namespace {

constexpr uint64_t kLinearModifier = 0;

uint32_t plane_count(VkFormat format) {
  const PlanarFormat* planar = planar_format(format);
  return planar ? planar->plane_count : 1;
}

template <typename List>
void fill_list(VkFormat format, List* list, VkFormatFeatureFlags2 representable) {
  if (!list) return;
  const VkFormatFeatureFlags2 features =
      image_features(format, VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) & representable;
  const std::span modifiers(&kLinearModifier, features != 0 ? 1 : 0);
  enumerate(
      modifiers, &list->drmFormatModifierCount, list->pDrmFormatModifierProperties, [&](uint64_t modifier, auto& out) {
        out = {modifier, plane_count(format), static_cast<decltype(out.drmFormatModifierTilingFeatures)>(features)};
      });
}

[[noreturn]] void reject(const char* reason) {
  throw Error(VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT, reason);
}

}  // namespace

bool modifier_is_supported(const VkPhysicalDeviceImageFormatInfo2& info) {
  if (info.tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) return true;
  const auto* asked = find_in_chain<VkPhysicalDeviceImageDrmFormatModifierInfoEXT>(info.pNext);
  return asked && asked->drmFormatModifier == kLinearModifier && info.type == VK_IMAGE_TYPE_2D &&
         !(info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT);
}

void report_modifiers(VkFormat format, VkFormatProperties2& properties) {
  fill_list(format, find_in_chain<VkDrmFormatModifierPropertiesListEXT>(properties.pNext), INT32_MAX);
  fill_list(format, find_in_chain<VkDrmFormatModifierPropertiesList2EXT>(properties.pNext), UINT64_MAX);
}

void apply_modifier(const VkImageCreateInfo& info, ImageShape& shape) {
  if (info.tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) return;
  const auto* list = find_in_chain<VkImageDrmFormatModifierListCreateInfoEXT>(info.pNext);
  if (list && std::count(list->pDrmFormatModifiers, list->pDrmFormatModifiers + list->drmFormatModifierCount,
                         kLinearModifier) == 0) {
    reject("only the linear DRM format modifier is supported");
  }
  const auto* given = find_in_chain<VkImageDrmFormatModifierExplicitCreateInfoEXT>(info.pNext);
  if (!given) return;
  if (given->drmFormatModifier != kLinearModifier) reject("only the linear DRM format modifier is supported");
  if (given->drmFormatModifierPlaneCount != plane_count(info.format) || shape.levels != 1 || shape.layers != 1) {
    reject("explicit layouts need one level, one layer, and as many planes as the format has");
  }
  const ImageLayout tight(shape);
  for (uint32_t i = 0; i < given->drmFormatModifierPlaneCount; ++i) {
    const VkSubresourceLayout& plane = given->pPlaneLayouts[i];
    const Surface surface =
        tight.surface(nullptr, format_aspect(tight, VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << i), 0);
    const uint32_t alignment = 1u << std::countr_zero(surface.texel_bytes);
    if (plane.rowPitch < uint64_t{surface.width} * surface.texel_bytes || (plane.rowPitch | plane.offset) > INT32_MAX ||
        (plane.rowPitch | plane.offset) % alignment != 0) {
      reject("a plane's rowPitch is too small, or it or its offset is too large or not aligned to a texel");
    }
    shape.given_pitches[i] = static_cast<uint32_t>(plane.rowPitch);
    shape.given_offsets[i] = static_cast<uint32_t>(plane.offset);
  }
}

VkImageAspectFlags format_aspect(const ImageLayout& layout, VkImageAspectFlags aspect) {
  for (uint32_t i = 0; i < kMaxPlanes; ++i) {
    if (aspect != VkImageAspectFlags{VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT} << i) continue;
    return planar_format(layout.shape().format) ? VkImageAspectFlags{plane_aspect(i)} : layout.aspects();
  }
  return aspect;
}

VkResult entry::GetImageDrmFormatModifierPropertiesEXT(VkDevice, VkImage,
                                                       VkImageDrmFormatModifierPropertiesEXT* properties) {
  properties->drmFormatModifier = kLinearModifier;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
