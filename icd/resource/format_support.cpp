#include "icd/resource/format_support.h"

#include <bit>

#include "core/compressed/codec.h"
#include "core/format/format.h"
#include "core/os/host_pages.h"
#include "core/os/memory_file.h"
#include "icd/base/entry.h"
#include "icd/resource/drm_modifier.h"
#include "icd/resource/external_memory.h"
#include "icd/resource/sparse_image.h"
#include "ray_tracing/geometry.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {
namespace {

constexpr VkFormatFeatureFlags2 kAttachmentFeatures =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
constexpr VkFormatFeatureFlags2 kWithoutFormatFeatures =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;
constexpr VkFormatFeatureFlags2 kCopyFeatures =
    VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
    VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT | VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR;
constexpr VkFormatFeatureFlags2 kCompressedFeatures =
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT |
    VK_FORMAT_FEATURE_2_BLIT_SRC_BIT | kCopyFeatures;
// The bits that VkFormatFeatureFlags has too.
constexpr VkFormatFeatureFlags2 kNarrowFeatures = 0x7fffffff;

constexpr VkFormatFeatureFlags2 kDepthCopyFeatures =
    VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR | VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
constexpr VkFormatFeatureFlags2 kStencilCopyFeatures = VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                                                       VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
constexpr VkFormatFeatureFlags2 kYcbcrFeatures =
    kCopyFeatures | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
    VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT | VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT |
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT;

// A usage needs any one of its features.
struct UsageRule {
  VkImageUsageFlags usage;
  VkFormatFeatureFlags2 features;
};

constexpr UsageRule kUsageRules[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, kAttachmentFeatures},
    {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
     VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
    {VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT, VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT},
    {VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, kAttachmentFeatures},
    {VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, kAttachmentFeatures},
};

// These two have plain channels, but count as formats that need a YCbCr conversion, which they cannot have here.
bool is_padded_rgba(VkFormat format) {
  return format == VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16 ||
         format == VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16;
}

bool needs_conversion(VkFormat format) {
  return format_info(format).kind == FormatKind::Ycbcr || is_padded_rgba(format);
}

// These exist for vertex attributes.
bool is_scaled(const FormatInfo& info) {
  return info.type == NumericType::Uscaled || info.type == NumericType::Sscaled;
}

VkFormatFeatureFlags2 when(bool condition, VkFormatFeatureFlags2 features) { return condition ? features : 0; }

// With extended usage, a view of any compatible format may be the one that serves.
VkFormatFeatureFlags2 view_features(const VkPhysicalDeviceImageFormatInfo2& info) {
  VkFormatFeatureFlags2 features = image_features(info.format, info.tiling);
  const FormatInfo& stored = format_info(info.format);
  if (!(info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || !stored.is_color()) return features;
  if (stored.kind == FormatKind::Compressed && !(info.flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)) {
    return features;
  }
  if (const PlanarFormat* planar = planar_format(info.format)) {
    for (const VkFormat plane : planar->planes) features |= image_features(plane, info.tiling);
    return features;
  }
  for (const FormatInfo& other : all_formats()) {
    const bool same_class = other.is_color() && other.kind != FormatKind::Ycbcr &&
                            other.texel_bytes == stored.texel_bytes &&
                            (other.format == VK_FORMAT_A8_UNORM) == (stored.format == VK_FORMAT_A8_UNORM);
    if (same_class) features |= image_features(other.format, info.tiling);
  }
  return features;
}

bool flags_are_supported(const VkPhysicalDeviceImageFormatInfo2& info) {
  const auto has = [&](VkImageCreateFlags flags) { return (info.flags & flags) != 0; };
  const FormatInfo& format = format_info(info.format);
  if (has(VK_IMAGE_CREATE_CORNER_SAMPLED_BIT_NV) &&
      (info.type == VK_IMAGE_TYPE_1D || !format.is_color() || needs_conversion(info.format) ||
       has(VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT))) {
    return false;
  }
  if (has(VK_IMAGE_CREATE_SPARSE_BINDING_BIT) && !can_alias_pages()) return false;
  if (has(VK_IMAGE_CREATE_SPARSE_BINDING_BIT) &&
      (has(VK_IMAGE_CREATE_DISJOINT_BIT) || info.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)) {
    return false;
  }
  if (has(VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) && (!can_be_partly_resident(info.format, info.type, info.tiling))) {
    return false;
  }
  return !has(VK_IMAGE_CREATE_PROTECTED_BIT);
}

bool is_supported(const VkPhysicalDeviceImageFormatInfo2& info) {
  if (image_features(info.format, info.tiling) == 0 || !flags_are_supported(info) || !modifier_is_supported(info))
    return false;
  const bool flat = info.type == VK_IMAGE_TYPE_2D && !(info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT);
  if (needs_conversion(info.format) && !flat) return false;
  const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(info.pNext);
  const VkImageUsageFlags usage = info.usage | (stencil ? stencil->stencilUsage : 0);
  return supported_usage(usage, view_features(info)) == usage;
}

VkImageFormatProperties image_limits(const VkPhysicalDeviceImageFormatInfo2& info) {
  const bool volume = info.type == VK_IMAGE_TYPE_3D;
  const uint32_t size = volume ? kMaxImageDimension3D : kMaxImageDimension;
  const bool holds_rates = (info.usage & (VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR |
                                          VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT)) != 0;
  const bool multisampled = !holds_rates && info.type == VK_IMAGE_TYPE_2D && info.tiling == VK_IMAGE_TILING_OPTIMAL &&
                            !(info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
                            (image_features(info.format, info.tiling) & kAttachmentFeatures);
  const bool is_plain = info.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
  return {.maxExtent = {size, info.type == VK_IMAGE_TYPE_1D ? 1 : size, volume ? size : 1},
          .maxMipLevels = needs_conversion(info.format) || is_plain ? 1 : static_cast<uint32_t>(std::bit_width(size)),
          .maxArrayLayers = volume || is_plain ? 1 : kMaxImageLayers,
          .sampleCounts = multisampled ? kImageSampleCounts : VkSampleCountFlags{VK_SAMPLE_COUNT_1_BIT},
          .maxResourceSize = jit::kMaxImageBytes};
}

}  // namespace

VkFormatFeatureFlags2 image_features(VkFormat format, VkImageTiling tiling) {
  if (tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT && can_make_dma_buffers()) tiling = VK_IMAGE_TILING_LINEAR;
  const FormatInfo& info = format_info(format);
  const bool tiling_works = tiling == VK_IMAGE_TILING_OPTIMAL || (tiling == VK_IMAGE_TILING_LINEAR && info.is_color());
  if (!tiling_works || info.kind == FormatKind::Unknown || is_scaled(info)) return 0;
  if (info.kind == FormatKind::Compressed) {
    const compressed::Codec codec = compressed::codec_of(format);
    if (!codec.decode) return 0;
    return tiling == VK_IMAGE_TILING_OPTIMAL ? image_features(codec.decoded, tiling) & kCompressedFeatures
                                             : kCopyFeatures;
  }
  if (info.kind == FormatKind::Ycbcr)
    return kYcbcrFeatures | when(planar_format(format), VK_FORMAT_FEATURE_2_DISJOINT_BIT);
  // VK_EXT_rgba10x6_formats lets one of them be sampled without a conversion.
  if (format == VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16) {
    return kCopyFeatures | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
  }
  if (is_padded_rgba(format)) return kCopyFeatures;
  return kCopyFeatures | when(jit::can_sample(format), VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT) |
         when(info.channels[0].bits <= 32, VK_FORMAT_FEATURE_2_BLIT_SRC_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT) |
         when(jit::can_filter(format), VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT |
                                           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                                           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT) |
         when(jit::can_store(format), VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormatFeatures) |
         when(jit::can_use_atomics(format), VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT) |
         when(jit::can_render(format), VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT) |
         when(format == VK_FORMAT_R8_UINT, VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR) |
         when(format == VK_FORMAT_R8G8_UNORM, VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT) |
         when(jit::can_blend(format), VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT) |
         when(!info.is_color(), VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT) |
         when(info.has_depth(), VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT | kDepthCopyFeatures) |
         when(info.aspects() & VK_IMAGE_ASPECT_STENCIL_BIT, kStencilCopyFeatures);
}

VkFormatFeatureFlags2 buffer_features(VkFormat format) {
  const FormatInfo& info = format_info(format);
  if (!info.is_color() || needs_conversion(format)) return 0;
  return when(jit::can_fetch_vertex(format) && !info.is_srgb(), VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT) |
         when(rays::is_position_format(format), VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR) |
         when(jit::can_sample(format) && !is_scaled(info), VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT) |
         when(jit::can_store(format), VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormatFeatures) |
         when(jit::can_use_atomics(format), VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT);
}

VkImageUsageFlags supported_usage(VkImageUsageFlags usage, VkFormatFeatureFlags2 features) {
  VkImageUsageFlags supported = 0;
  for (const UsageRule& rule : kUsageRules) {
    if (features & rule.features) supported |= rule.usage;
  }
  return usage & supported;
}

void entry::GetPhysicalDeviceFormatProperties(VkPhysicalDevice, VkFormat format, VkFormatProperties* properties) {
  const auto narrow = [](VkFormatFeatureFlags2 all) {
    return static_cast<VkFormatFeatureFlags>(all & kNarrowFeatures);
  };
  *properties = {narrow(image_features(format, VK_IMAGE_TILING_LINEAR)),
                 narrow(image_features(format, VK_IMAGE_TILING_OPTIMAL)), narrow(buffer_features(format))};
}

void entry::GetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical_device, VkFormat format,
                                               VkFormatProperties2* properties) {
  GetPhysicalDeviceFormatProperties(physical_device, format, &properties->formatProperties);
  report_modifiers(format, *properties);
  if (auto* resolve = find_in_chain<VkSubpassResolvePerformanceQueryEXT>(properties->pNext)) {
    resolve->optimal = (image_features(format, VK_IMAGE_TILING_OPTIMAL) & kAttachmentFeatures) != 0;
  }
  if (auto* wide = find_in_chain<VkFormatProperties3>(properties->pNext)) {
    wide->linearTilingFeatures = image_features(format, VK_IMAGE_TILING_LINEAR);
    wide->optimalTilingFeatures = image_features(format, VK_IMAGE_TILING_OPTIMAL);
    wide->bufferFeatures = buffer_features(format);
  }
}

VkResult entry::GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical_device, VkFormat format,
                                                       VkImageType type, VkImageTiling tiling, VkImageUsageFlags usage,
                                                       VkImageCreateFlags flags, VkImageFormatProperties* properties) {
  const VkPhysicalDeviceImageFormatInfo2 info = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, nullptr, format, type, tiling, usage, flags};
  VkImageFormatProperties2 chained{};
  const VkResult result = GetPhysicalDeviceImageFormatProperties2(physical_device, &info, &chained);
  *properties = chained.imageFormatProperties;
  return result;
}

VkResult entry::GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice, const VkPhysicalDeviceImageFormatInfo2* info,
                                                        VkImageFormatProperties2* properties) {
  const bool supported = report_external_image_support(*info, *properties) && is_supported(*info);
  properties->imageFormatProperties = supported ? image_limits(*info) : VkImageFormatProperties{};
  if (auto* ycbcr = find_in_chain<VkSamplerYcbcrConversionImageFormatProperties>(properties->pNext)) {
    ycbcr->combinedImageSamplerDescriptorCount = 1;
  }
  if (auto* cubic = find_in_chain<VkFilterCubicImageViewImageFormatPropertiesEXT>(properties->pNext)) {
    cubic->filterCubic = cubic->filterCubicMinmax =
        supported && (image_features(info->format, info->tiling) & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_CUBIC_BIT);
  }
  if (auto* subsampled = find_in_chain<VkSubsampledImageFormatPropertiesEXT>(properties->pNext)) {
    subsampled->subsampledImageDescriptorCount = 1;
  }
  if (auto* host_copy = find_in_chain<VkHostImageCopyDevicePerformanceQuery>(properties->pNext)) {
    host_copy->optimalDeviceAccess = host_copy->identicalMemoryLayout = VK_TRUE;
  }
  return supported ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

}  // namespace scoria::icd
