#include "icd/resource/buffer.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/resource/binding.h"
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
  });
}

VkDeviceAddress entry::GetBufferDeviceAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
  return reinterpret_cast<uintptr_t>(from_handle(info->buffer)->data());
}

// Zero says that the address cannot be asked for again: there is no capture and replay.
uint64_t entry::GetBufferOpaqueCaptureAddress(VkDevice, const VkBufferDeviceAddressInfo*) { return 0; }

void entry::GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalBufferInfo* info,
                                                      VkExternalBufferProperties* properties) {
  properties->externalMemoryProperties = {0, 0, static_cast<VkExternalMemoryHandleTypeFlags>(info->handleType)};
}

}  // namespace scoria::icd
