// What the device can do with each format, and how large its images may be.
#pragma once

#include <vulkan/vulkan_core.h>

#include "core/image/image_layout.h"

namespace scoria::icd {

inline constexpr uint32_t kMaxImageDimension = 1u << (kMaxMipLevels - 1);  // 1D, 2D and cube
inline constexpr uint32_t kMaxImageDimension3D = 2048;
inline constexpr uint32_t kMaxImageLayers = 2048;
inline constexpr VkSampleCountFlags kImageSampleCounts =
    VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT;

VkFormatFeatureFlags2 image_features(VkFormat format, VkImageTiling tiling);
VkFormatFeatureFlags2 buffer_features(VkFormat format);

// Those of `usage` that an image with these features can serve.
VkImageUsageFlags supported_usage(VkImageUsageFlags usage, VkFormatFeatureFlags2 features);

}  // namespace scoria::icd
