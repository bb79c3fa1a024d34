#include "examples/kit/resources.h"

#include <algorithm>
#include <cstring>

#include "examples/kit/commands.h"

namespace kit {
namespace {

VkBufferUsageFlags buffer_usage(const Device& device) {
  const Features& features = device.features();
  VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                             VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                             VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
  if (features.v12.bufferDeviceAddress) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  if (features.conditional_rendering.conditionalRendering) usage |= VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT;
  if (features.acceleration.accelerationStructure) {
    usage |= VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
             VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
  }
  if (features.ray_tracing.rayTracingPipeline) usage |= VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR;
  if (features.transform_feedback.transformFeedback) {
    usage |= VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT;
    usage |= VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;
  }
  if (device.has_extension(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME)) {
    usage |= VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;
  }
  return usage;
}

VkImageAspectFlags aspects_of(VkFormat format) {
  switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT:
      return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT:
      return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT:
      return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default:
      return VK_IMAGE_ASPECT_COLOR_BIT;
  }
}

VkImageUsageFlags image_usage(const Device& device, const ImageDesc& desc) {
  if (desc.usage != 0) return desc.usage;
  const VkFormatProperties properties = device.format_properties(desc.format);
  const VkFormatFeatureFlags features =
      desc.tiling == VK_IMAGE_TILING_LINEAR ? properties.linearTilingFeatures : properties.optimalTilingFeatures;
  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if ((features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT) && desc.samples == VK_SAMPLE_COUNT_1_BIT) {
    usage |= VK_IMAGE_USAGE_STORAGE_BIT;
  }
  if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  return usage;
}

VkImageType image_type(VkImageViewType view_type) {
  if (view_type == VK_IMAGE_VIEW_TYPE_1D || view_type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) return VK_IMAGE_TYPE_1D;
  return view_type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
}

// Filled in step by step, so that a failure half-way releases what exists.
struct Objects {
  explicit Objects(VkDevice owner) : device(owner) {}
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;
  ~Objects() {
    vkDestroyImageView(device, view, nullptr);
    vkDestroyImage(device, image, nullptr);
    vkDestroyBuffer(device, buffer, nullptr);
    vkFreeMemory(device, memory, nullptr);
  }

  VkDevice device;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkBuffer buffer = VK_NULL_HANDLE;
  VkImage image = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;
};

void enter_general_layout(const Device& device, const Image& image) {
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                     .oldLayout = VK_IMAGE_LAYOUT_UNDEFINED,
                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .image = image,
                                     .subresourceRange = image.range()};
  run(device, [&](Commands& commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr,
                         0, nullptr, 1, &barrier);
  });
}

}  // namespace

Buffer make_buffer(const Device& device, VkDeviceSize size, const void* contents) {
  const auto objects = std::make_shared<Objects>(device);
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = buffer_usage(device)};
  check(vkCreateBuffer(device, &info, nullptr, &objects->buffer), "vkCreateBuffer");
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device, objects->buffer, &requirements);
  const bool addressable = device.features().v12.bufferDeviceAddress != VK_FALSE;
  objects->memory = device.allocate(requirements, addressable ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0);
  check(vkBindBufferMemory(device, objects->buffer, objects->memory, 0), "vkBindBufferMemory");

  Buffer buffer{.handle = objects->buffer, .size = size, .owner = objects};
  check(vkMapMemory(device, objects->memory, 0, VK_WHOLE_SIZE, 0, &buffer.mapped), "vkMapMemory");
  if (contents != nullptr) {
    std::memcpy(buffer.mapped, contents, size);
  } else {
    std::memset(buffer.mapped, 0, size);
  }
  if (addressable) {
    const VkBufferDeviceAddressInfo address{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer};
    buffer.address = vkGetBufferDeviceAddress(device, &address);
  }
  return buffer;
}

VkExtent3D Image::extent(uint32_t level) const {
  return {std::max(desc.width >> level, 1U), std::max(desc.height >> level, 1U), std::max(desc.depth >> level, 1U)};
}

Image make_image(const Device& device, const ImageDesc& desc) {
  const auto objects = std::make_shared<Objects>(device);
  const bool cube = desc.view_type == VK_IMAGE_VIEW_TYPE_CUBE || desc.view_type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .flags = desc.flags | (cube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0),
                               .imageType = image_type(desc.view_type),
                               .format = desc.format,
                               .extent = {desc.width, desc.height, desc.depth},
                               .mipLevels = desc.levels,
                               .arrayLayers = desc.layers,
                               .samples = desc.samples,
                               .tiling = desc.tiling,
                               .usage = image_usage(device, desc)};
  check(vkCreateImage(device, &info, nullptr, &objects->image), "vkCreateImage");
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device, objects->image, &requirements);
  objects->memory = device.allocate(requirements);
  check(vkBindImageMemory(device, objects->image, objects->memory, 0), "vkBindImageMemory");

  Image image{.handle = objects->image,
              .memory = objects->memory,
              .aspects = aspects_of(desc.format),
              .desc = desc,
              .owner = objects};
  constexpr VkImageUsageFlags kTransfer =
      VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
  if ((info.usage & ~kTransfer) != 0) {
    // With extended usage, some of the image's usages are only for views in other formats.
    const VkImageViewUsageCreateInfo own_usage{
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO,
        .usage =
            info.usage & image_usage(device, {.format = desc.format, .samples = desc.samples, .tiling = desc.tiling})};
    const VkImageViewCreateInfo view_info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .pNext = (desc.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) != 0 ? &own_usage : nullptr,
        .image = image,
        .viewType = desc.view_type,
        .format = desc.format,
        .components = desc.swizzle,
        .subresourceRange = image.range()};
    check(vkCreateImageView(device, &view_info, nullptr, &objects->view), "vkCreateImageView");
    image.view = objects->view;
  }
  enter_general_layout(device, image);
  return image;
}

Sampler make_sampler(const Device& device, const SamplerDesc& desc) {
  return make_sampler_from(device,
                           {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                            .magFilter = desc.filter,
                            .minFilter = desc.filter,
                            .mipmapMode = desc.mipmap,
                            .addressModeU = desc.address,
                            .addressModeV = desc.address,
                            .addressModeW = desc.address,
                            .anisotropyEnable = desc.anisotropy > 1 && device.features().core.samplerAnisotropy,
                            .maxAnisotropy = std::min(desc.anisotropy, device.properties().limits.maxSamplerAnisotropy),
                            .compareEnable = desc.compare != VK_COMPARE_OP_NEVER,
                            .compareOp = desc.compare,
                            .maxLod = VK_LOD_CLAMP_NONE,
                            .borderColor = desc.border});
}

Sampler make_sampler_from(const Device& device, const VkSamplerCreateInfo& info) {
  VkSampler sampler = VK_NULL_HANDLE;
  check(vkCreateSampler(device, &info, nullptr, &sampler), "vkCreateSampler");
  return {sampler, make_owner([&device, sampler] { vkDestroySampler(device, sampler, nullptr); })};
}

}  // namespace kit
