#include "icd/resource/buffer.h"

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/device/heap.h"
#include "icd/resource/binding.h"
#include "icd/resource/external_memory.h"
#include "icd/resource/memory.h"
#include "icd/resource/replay_options.h"
#include "icd/resource/sparse_range.h"

namespace scoria::icd {

Buffer::Buffer(Device& device, const VkBufferCreateInfo& info) : size_(info.size) {
  if (!(info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)) {
    if (size_ > heap_size()) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the buffer is larger than the heap");
    return;
  }
  const bool replayable = (info.flags & (VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
                                         VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)) != 0;
  sparse_ = std::make_unique<SparseRange>(size_, replay_options(replayable, info.pNext),
                                          (info.flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) != 0);
  data_ = sparse_->bytes().data();
  tell_observers(&ObjectObserver::bound_buffer, *this);
  device.addresses().add(sparse_->bytes());
  addresses_ = &device.addresses();
}

Buffer::~Buffer() {
  if (addresses_) addresses_->remove(sparse_->bytes());
}

VkResult entry::CreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                             VkBuffer* buffer) {
  return create_child(device, callbacks, buffer, *from_handle(device), *info);
}

void entry::DestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, buffer);
}

void entry::GetBufferMemoryRequirements(VkDevice, VkBuffer buffer, VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 chained{};
  report_memory_requirements(from_handle(buffer)->size(), chained, from_handle(buffer)->sparse());
  *requirements = chained.memoryRequirements;
}

void entry::GetBufferMemoryRequirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                         VkMemoryRequirements2* requirements) {
  report_memory_requirements(from_handle(info->buffer)->size(), *requirements, from_handle(info->buffer)->sparse());
}

void entry::GetDeviceBufferMemoryRequirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                              VkMemoryRequirements2* requirements) {
  report_memory_requirements(info->pCreateInfo->size, *requirements,
                             info->pCreateInfo->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

VkResult entry::BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  const VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, nullptr, buffer, memory, offset};
  return BindBufferMemory2(device, 1, &info);
}

VkResult entry::BindBufferMemory2(VkDevice, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  return bind_each(std::span(infos, count), [](const VkBindBufferMemoryInfo& info) {
    Buffer& buffer = *from_handle(info.buffer);
    if (buffer.sparse()) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse buffer is bound only on a queue");
    buffer.bind(from_handle(info.memory)->place(info.memoryOffset, buffer.size()));
    tell_observers(&ObjectObserver::bound_buffer, buffer);
  });
}

VkDeviceAddress entry::GetBufferDeviceAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
  return reinterpret_cast<uintptr_t>(from_handle(info->buffer)->data());
}

uint64_t entry::GetBufferOpaqueCaptureAddress(VkDevice, const VkBufferDeviceAddressInfo* info) {
  return from_handle(info->buffer)->capture_address();
}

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
