// Buffers, images and samplers. Each is a cheap handle whose copies share the Vulkan objects.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "examples/kit/device.h"

namespace kit {

// A mapped buffer with every usage that the device allows.
struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceSize size = 0;
  void* mapped = nullptr;
  // Zero if the device lacks bufferDeviceAddress.
  VkDeviceAddress address = 0;
  Owner owner{};

  operator VkBuffer() const { return handle; }
  template <class T>
  std::span<T> as() const {
    return {static_cast<T*>(mapped), size / sizeof(T)};
  }
  template <class T>
  std::vector<T> to_vector() const {
    return {as<T>().begin(), as<T>().end()};
  }
};

// Holds `size` bytes of `contents`, or zeros.
Buffer make_buffer(const Device& device, VkDeviceSize size, const void* contents = nullptr);

template <class T>
Buffer make_buffer(const Device& device, const std::vector<T>& contents) {
  return make_buffer(device, contents.size() * sizeof(T), contents.data());
}

// An acceleration structure, which fills its buffer.
struct Structure {
  VkAccelerationStructureKHR handle = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;
  Buffer buffer{};
  Owner owner{};
};

struct ImageDesc {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  uint32_t width = 1;
  uint32_t height = 1;
  uint32_t depth = 1;
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  // It also chooses the image's type and whether it is cube compatible.
  VkImageViewType view_type = VK_IMAGE_VIEW_TYPE_2D;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  // Zero asks for the transfer, sampled, storage and attachment usages that the format allows.
  VkImageUsageFlags usage = 0;
  VkImageCreateFlags flags = 0;
  VkComponentMapping swizzle{};
};

// An image and a view of all of it. It is in VK_IMAGE_LAYOUT_GENERAL from its creation on.
struct Image {
  VkImage handle = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkImageAspectFlags aspects = 0;
  ImageDesc desc{};
  Owner owner{};

  operator VkImage() const { return handle; }
  VkExtent3D extent(uint32_t level = 0) const;
  VkImageSubresourceRange range() const { return {aspects, 0, desc.levels, 0, desc.layers}; }
};

Image make_image(const Device& device, const ImageDesc& desc);

struct SamplerDesc {
  VkFilter filter = VK_FILTER_LINEAR;
  VkSamplerMipmapMode mipmap = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  VkSamplerAddressMode address = VK_SAMPLER_ADDRESS_MODE_REPEAT;
  // Above 1, it enables anisotropic filtering, up to the device's limit.
  float anisotropy = 1;
  // Anything but NEVER enables the depth comparison.
  VkCompareOp compare = VK_COMPARE_OP_NEVER;
  VkBorderColor border = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
};

struct Sampler {
  VkSampler handle = VK_NULL_HANDLE;
  Owner owner{};
};

Sampler make_sampler(const Device& device, const SamplerDesc& desc = {});
Sampler make_sampler_from(const Device& device, const VkSamplerCreateInfo& info);

}  // namespace kit
