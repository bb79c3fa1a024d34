// The planes of the YCbCr formats that have two or three. The table is generated from vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace scoria {

inline constexpr uint32_t kMaxPlanes = 3;
inline constexpr VkImageAspectFlags kPlaneAspects =
    VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT;

constexpr VkImageAspectFlags plane_aspect(uint32_t plane) {
  return VkImageAspectFlags{VK_IMAGE_ASPECT_PLANE_0_BIT} << plane;
}
// 0 for an aspect that is not a plane.
constexpr uint32_t plane_of(VkImageAspectFlags aspect) {
  return aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT ? 1 : 0;
}

// The first plane holds G (luma). B and R (chroma) follow, in a plane each or as the two channels of one.
struct PlanarFormat {
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t plane_count = 0;
  std::array<VkFormat, kMaxPlanes> planes{};  // the plain formats in which they are stored
  std::array<uint32_t, 2> chroma_divisors{};  // of the width and the height

  VkImageAspectFlags aspects() const { return (plane_aspect(plane_count) - 1) & kPlaneAspects; }
  VkExtent3D plane_extent(uint32_t plane, VkExtent3D image) const;
};

// Null for any other value.
const PlanarFormat* planar_format(VkFormat format);

}  // namespace scoria
