// Descriptors as bytes that the application places itself. They are the bytes that a descriptor set would hold.
#include <cstring>
#include <string>

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/descriptor/update.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sparse_range.h"

namespace scoria::icd {
namespace {

// Cut to its allocation, like every range that shaders check against.
std::span<std::byte> range_of(Device& device, const VkDescriptorAddressInfoEXT* info) {
  return info ? device.addresses().find(info->address, info->range) : std::span<std::byte>();
}

void write_image(VkDescriptorType type, std::byte* target, const VkDescriptorImageInfo* info) {
  write_image_descriptor(type, target, info ? *info : VkDescriptorImageInfo{});
}

void write_buffer(std::byte* target, std::span<std::byte> range) {
  if (range.empty()) return tell_observers(&ObjectObserver::wrote_null_descriptor, target);
  const jit::BufferDescriptor descriptor = jit::make_buffer_descriptor(range.data(), range.size());
  std::memcpy(target, &descriptor, sizeof descriptor);
}

void write_texel_buffer(Device& device, std::byte* target, const VkDescriptorAddressInfoEXT* info) {
  const std::span<std::byte> range = range_of(device, info);
  if (range.empty()) return tell_observers(&ObjectObserver::wrote_null_descriptor, target);
  const jit::ImageDescriptor descriptor =
      jit::make_texel_buffer_descriptor(range.data(), range.size(), info->format, SparseRange::any_holds(range.data()));
  std::memcpy(target, &descriptor, sizeof descriptor);
}

// Descriptors hold host addresses. Those of ordinary resources follow from their memory's.
VkResult capture(uint64_t address, void* data) {
  std::memcpy(data, &address, sizeof address);
  return VK_SUCCESS;
}

}  // namespace

void entry::GetDescriptorSetLayoutSizeEXT(VkDevice, VkDescriptorSetLayout layout, VkDeviceSize* bytes) {
  *bytes = from_handle(layout)->layout()->bytes(UINT32_MAX);
}

void entry::GetDescriptorSetLayoutBindingOffsetEXT(VkDevice, VkDescriptorSetLayout layout, uint32_t binding,
                                                   VkDeviceSize* offset) {
  *offset = from_handle(layout)->layout()->offset_of(binding);
}

void entry::GetDescriptorEXT(VkDevice handle, const VkDescriptorGetInfoEXT* info, size_t size, void* descriptor) {
  if (size < descriptor_bytes(info->type)) {
    throw Error(VK_ERROR_UNKNOWN, "vkGetDescriptorEXT is given " + std::to_string(size) +
                                      " bytes for a descriptor of " + std::to_string(descriptor_bytes(info->type)));
  }
  Device& device = *from_handle(handle);
  const VkDescriptorDataEXT& data = info->data;
  auto* target = static_cast<std::byte*>(std::memset(descriptor, 0, size));
  switch (info->type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      return write_image_descriptor(info->type, target, {.sampler = *data.pSampler});
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
      return write_image(info->type, target, data.pCombinedImageSampler);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
      return write_image(info->type, target, data.pSampledImage);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return write_image(info->type, target, data.pStorageImage);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      return write_image(info->type, target, data.pInputAttachmentImage);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
      return write_texel_buffer(device, target, data.pUniformTexelBuffer);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return write_texel_buffer(device, target, data.pStorageTexelBuffer);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
      return write_buffer(target, range_of(device, data.pUniformBuffer));
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
      return write_buffer(target, range_of(device, data.pStorageBuffer));
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
      return write_buffer(target, device.structure_at(data.accelerationStructure));
    default:
      throw Error(VK_ERROR_UNKNOWN, "vkGetDescriptorEXT is given a type that a descriptor buffer cannot hold");
  }
}

VkResult entry::GetBufferOpaqueCaptureDescriptorDataEXT(VkDevice, const VkBufferCaptureDescriptorDataInfoEXT* info,
                                                        void* data) {
  return capture(from_handle(info->buffer)->capture_address(), data);
}

VkResult entry::GetImageOpaqueCaptureDescriptorDataEXT(VkDevice, const VkImageCaptureDescriptorDataInfoEXT* info,
                                                       void* data) {
  const Image& image = *from_handle(info->image);
  return capture(image.sparse() ? reinterpret_cast<uintptr_t>(image.data()) : 0, data);
}

VkResult entry::GetImageViewOpaqueCaptureDescriptorDataEXT(VkDevice,
                                                           const VkImageViewCaptureDescriptorDataInfoEXT* info,
                                                           void* data) {
  return capture(from_handle(info->imageView)->capture_address(), data);
}

VkResult entry::GetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice, const VkSamplerCaptureDescriptorDataInfoEXT*,
                                                         void* data) {
  return capture(0, data);
}

}  // namespace scoria::icd
