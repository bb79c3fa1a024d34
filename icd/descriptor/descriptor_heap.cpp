// The descriptors that the application places in heaps, which it describes without making views or samplers.
#include <cstring>
#include <span>
#include <string>

#include "core/common/error.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"
#include "icd/resource/sparse_range.h"
#include "shader_jit/abi/heap_mapping.h"

namespace scoria::icd {
namespace {

template <typename Descriptor>
void put(const VkHostAddressRangeEXT& target, const Descriptor& descriptor) {
  if (target.size < sizeof descriptor) {
    throw Error(VK_ERROR_UNKNOWN, "a heap's descriptor is given " + std::to_string(target.size) + " bytes, and needs " +
                                      std::to_string(sizeof descriptor));
  }
  std::memcpy(target.address, &descriptor, sizeof descriptor);
}

bool is_buffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
}

jit::ImageDescriptor describe_image(VkDescriptorType type, const VkImageDescriptorInfoEXT* info) {
  if (!info || !info->pView) return {};
  const ImageView& view = from_handle(info->pView->image)->view_like(*info->pView);
  return type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? view.storage_descriptor() : view.descriptor();
}

// Ranges are cut to their allocations, like every range that shaders check against.
void write_resource(Device& device, const VkResourceDescriptorInfoEXT& info, const VkHostAddressRangeEXT& target) {
  const auto memory_of = [&](const VkDeviceAddressRangeKHR* range) {
    return range ? device.addresses().find(range->address, range->size) : std::span<std::byte>();
  };
  switch (info.type) {
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      return put(target, describe_image(info.type, info.data.pImage));
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: {
      const VkTexelBufferDescriptorInfoEXT* texels = info.data.pTexelBuffer;
      if (!texels) return put(target, jit::ImageDescriptor());
      const std::span memory = memory_of(&texels->addressRange);
      return put(target, jit::make_texel_buffer_descriptor(memory.data(), memory.size(), texels->format,
                                                           SparseRange::any_holds(memory.data())));
    }
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      // Its size may be given as 0.
      const VkDeviceAddressRangeKHR* range = info.data.pAddressRange;
      const std::span memory = device.structure_at(range ? range->address : 0);
      return put(target, jit::make_buffer_descriptor(memory.data(), memory.size()));
    }
    default: {
      if (!is_buffer(info.type)) throw Error(VK_ERROR_UNKNOWN, "a resource heap cannot hold this type of descriptor");
      const std::span memory = memory_of(info.data.pAddressRange);
      return put(target, jit::make_buffer_descriptor(memory.data(), memory.size()));
    }
  }
}

}  // namespace

VkDeviceSize entry::GetPhysicalDeviceDescriptorSizeEXT(VkPhysicalDevice, VkDescriptorType type) {
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER) return jit::kHeapSamplerBytes;
  const bool is_image = type <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  return is_image ? sizeof(jit::ImageDescriptor) : sizeof(jit::BufferDescriptor);
}

VkResult entry::WriteSamplerDescriptorsEXT(VkDevice device, uint32_t count, const VkSamplerCreateInfo* samplers,
                                           const VkHostAddressRangeEXT* targets) {
  for (uint32_t i = 0; i < count; ++i) {
    const void* kept = from_handle(device)->heap_samplers().keep(SamplerState(samplers[i]).describe());
    put(targets[i], reinterpret_cast<uintptr_t>(kept));
  }
  return VK_SUCCESS;
}

VkResult entry::WriteResourceDescriptorsEXT(VkDevice device, uint32_t count,
                                            const VkResourceDescriptorInfoEXT* resources,
                                            const VkHostAddressRangeEXT* targets) {
  for (uint32_t i = 0; i < count; ++i) write_resource(*from_handle(device), resources[i], targets[i]);
  return VK_SUCCESS;
}

VkResult entry::RegisterCustomBorderColorEXT(VkDevice device, const VkSamplerCustomBorderColorCreateInfoEXT*,
                                             VkBool32 is_requested, uint32_t* number) {
  HeapSamplers& samplers = from_handle(device)->heap_samplers();
  if (is_requested) return samplers.take_border_number(*number) ? VK_SUCCESS : VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
  *number = samplers.take_any_border_number();
  return VK_SUCCESS;
}

void entry::UnregisterCustomBorderColorEXT(VkDevice device, uint32_t number) {
  from_handle(device)->heap_samplers().return_border_number(number);
}

VkResult entry::GetImageOpaqueCaptureDataEXT(VkDevice, uint32_t, const VkImage*, VkHostAddressRangeEXT*) {
  throw Error(VK_ERROR_FEATURE_NOT_PRESENT, "descriptorHeapCaptureReplay is not supported");
}

}  // namespace scoria::icd
