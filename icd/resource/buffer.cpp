#include "icd/resource/buffer.h"

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/device/heap.h"
#include "icd/resource/binding.h"
#include "icd/resource/external_memory.h"
#include "icd/resource/memory.h"

namespace scoria::icd {

Buffer::Buffer(const VkBufferCreateInfo& info) : size_(info.size) {
  if (size_ > heap_size()) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the buffer is larger than the heap");
}

VkResult entry::CreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                             VkBuffer* buffer) {
  return create_child(device, callbacks, buffer, *info);
}

void entry::DestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, buffer);
}

void entry::GetBufferMemoryRequirements(VkDevice, VkBuffer buffer, VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 chained{};
  report_memory_requirements(from_handle(buffer)->size(), chained);
  *requirements = chained.memoryRequirements;
}

void entry::GetBufferMemoryRequirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                         VkMemoryRequirements2* requirements) {
  report_memory_requirements(from_handle(info->buffer)->size(), *requirements);
}

void entry::GetDeviceBufferMemoryRequirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                              VkMemoryRequirements2* requirements) {
  report_memory_requirements(info->pCreateInfo->size, *requirements);
}

VkResult entry::BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  const VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, nullptr, buffer, memory, offset};
  return BindBufferMemory2(device, 1, &info);
}

VkResult entry::BindBufferMemory2(VkDevice, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  return bind_each(std::span(infos, count), [](const VkBindBufferMemoryInfo& info) {
    Buffer& buffer = *from_handle(info.buffer);
    buffer.bind(from_handle(info.memory)->place(info.memoryOffset, buffer.size()));
    tell_observers(&ObjectObserver::bound_buffer, buffer);
  });
}

VkDeviceAddress entry::GetBufferDeviceAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
  return reinterpret_cast<uintptr_t>(from_handle(info->buffer)->data());
}

// A buffer's address follows from that of its memory, so it has nothing of its own to capture.
uint64_t entry::GetBufferOpaqueCaptureAddress(VkDevice, const VkBufferDeviceAddressInfo*) { return 0; }

void entry::GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalBufferInfo* info,
                                                      VkExternalBufferProperties* properties) {
  // These are read past their end, where imported host memory has no padding. Nor may a buffer ask for more memory.
  constexpr VkBufferUsageFlags2 kNeedPadding = VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT |
                                               VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT |
                                               VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
  const auto* wide = find_in_chain<VkBufferUsageFlags2CreateInfo>(info->pNext);
  const bool lacks_padding = info->handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT &&
                             ((wide ? wide->usage : info->usage) & kNeedPadding);
  VkExternalMemoryProperties& support = properties->externalMemoryProperties;
  support = external_memory_properties(info->handleType);
  if (lacks_padding || (info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)) {
    support.externalMemoryFeatures = support.exportFromImportedHandleTypes = 0;
  }
}

}  // namespace scoria::icd
