#include "icd/resource/memory.h"

#include <sys/mman.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <string>

#include "core/host_limits.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/resource/memory_file.h"
#include "shader_jit/descriptor.h"

namespace scoria::icd {
namespace {

constexpr size_t kPageBytes = 4096;
constexpr size_t kHugePageBytes = size_t{2} << 20;
// Below this, system calls and page faults cost more than clearing.
constexpr size_t kSmallestMapping = size_t{64} << 10;

std::atomic<uint64_t> used_bytes = 0;

size_t round_up(size_t value, size_t multiple) { return (value + multiple - 1) / multiple * multiple; }

size_t padded_size(uint64_t size) {
  return round_up(size + jit::kTexelReadSlack, size < kSmallestMapping ? kMemoryAlignment : kPageBytes);
}

// Huge pages matter: the rows of one tile lie on many small pages.
std::byte* map_pages(size_t bytes) {
  const size_t spare = bytes >= kHugePageBytes ? kHugePageBytes : 0;
  void* mapping = mmap(nullptr, bytes + spare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  auto* start = static_cast<std::byte*>(mapping);
  if (spare == 0) return start;
  const size_t before = -reinterpret_cast<uintptr_t>(start) % kHugePageBytes;
  if (before != 0) munmap(start, before);
  munmap(start + before + bytes, spare - before);
  madvise(start + before, bytes, MADV_HUGEPAGE);
  return start + before;
}

std::byte* allocate_small(size_t bytes) {
  void* memory = std::aligned_alloc(kMemoryAlignment, bytes);
  return memory ? static_cast<std::byte*>(std::memset(memory, 0, bytes)) : nullptr;
}

bool take_from_heap(uint64_t size) {
  uint64_t used = used_bytes.load();
  while (size <= heap_size() - used) {
    if (used_bytes.compare_exchange_weak(used, used + size)) return true;
  }
  return false;
}

void require_handle_type(VkExternalMemoryHandleTypeFlagBits given, VkExternalMemoryHandleTypeFlagBits supported) {
  if (given == supported) return;
  throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "memory handle type " + std::to_string(given) + " is not supported");
}

void check_host_memory(VkExternalMemoryHandleTypeFlagBits type, const void* start, uint64_t size) {
  require_handle_type(type, VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT);
  // This form of msync does nothing, but fails unless the range starts a page and all of it is mapped.
  if (size == 0 || size > INT64_MAX || msync(const_cast<void*>(start), size, MS_ASYNC) != 0) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "imported host memory must be mapped, and aligned to 4096 bytes");
  }
}

}  // namespace

uint64_t heap_size() {
  // The application and the driver's own work need the rest.
  static const uint64_t size = available_memory_bytes() / 4 * 3 / kPageBytes * kPageBytes;
  return size;
}

uint64_t heap_usage() { return used_bytes.load(); }

Allocation::Allocation(uint64_t size) : size_(size) { allocate(false); }

Allocation::Allocation(const VkMemoryAllocateInfo& info) : size_(info.allocationSize) {
  const auto* file = find_in_chain<VkImportMemoryFdInfoKHR>(info.pNext);
  const auto* host = find_in_chain<VkImportMemoryHostPointerInfoEXT>(info.pNext);
  if (file && file->handleType != 0) {
    require_handle_type(file->handleType, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
    if (size_ > INT64_MAX) throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "no file is as large as allocationSize");
    file_ = MemoryFile::adopt(file->fd, padded_size(size_));
    data_ = file_->data();
    imported_ = true;
  } else if (host && host->handleType != 0) {
    check_host_memory(host->handleType, host->pHostPointer, size_);
    data_ = static_cast<std::byte*>(host->pHostPointer);
    imported_ = true;
  } else {
    const auto* exported = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext);
    allocate(exported && (exported->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT));
  }
}

void Allocation::allocate(bool exportable) {
  if (size_ <= heap_size()) {
    const size_t bytes = padded_size(size_);
    if (exportable) file_ = MemoryFile::create("scoria-memory", bytes);
    if (take_from_heap(size_)) {
      data_ = file_ ? file_->data() : size_ < kSmallestMapping ? allocate_small(bytes) : map_pages(bytes);
      if (data_) return;
      used_bytes -= size_;
    }
  }
  throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "no room for " + std::to_string(size_) + " bytes of device memory");
}

Allocation::~Allocation() {
  if (imported_) return;
  used_bytes -= size_;
  if (file_) return;
  if (size_ < kSmallestMapping) {
    std::free(data_);
  } else {
    munmap(data_, padded_size(size_));
  }
}

std::byte* Allocation::place(uint64_t offset, uint64_t size) const {
  if (offset % kMemoryAlignment == 0 && offset <= size_ && size <= size_ - offset) return data_ + offset;
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a resource of " + std::to_string(size) + " bytes, aligned to " +
                                                  std::to_string(kMemoryAlignment) + ", cannot be bound at offset " +
                                                  std::to_string(offset) + " of " + std::to_string(size_) + " bytes");
}

DeviceMemory::DeviceMemory(Device& device, const VkMemoryAllocateInfo& info) : Allocation(info) {
  const auto* flags = find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  if (!flags || !(flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT)) return;
  addresses_ = &device.addresses();
  addresses_->add({data(), size()});
}

DeviceMemory::~DeviceMemory() {
  if (addresses_) addresses_->remove({data(), size()});
}

void report_memory_requirements(uint64_t size, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {size, kMemoryAlignment, kMemoryTypeBits};
  if (auto* dedicated = find_in_chain<VkMemoryDedicatedRequirements>(requirements.pNext)) {
    dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

void entry::GetPhysicalDeviceMemoryProperties(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* properties) {
  *properties = {};
  properties->memoryTypeCount = properties->memoryHeapCount = 1;
  properties->memoryTypes[0].propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                             VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  properties->memoryHeaps[0] = {heap_size(), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
}

void entry::GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical_device,
                                               VkPhysicalDeviceMemoryProperties2* properties) {
  GetPhysicalDeviceMemoryProperties(physical_device, &properties->memoryProperties);
  if (auto* budget = find_in_chain<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties->pNext)) {
    *budget = {budget->sType, budget->pNext, {heap_size()}, {heap_usage()}};
  }
}

VkResult entry::AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkDeviceMemory* memory) {
  return create_child(device, callbacks, memory, *from_handle(device), *info);
}

void entry::FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, memory);
}

VkResult entry::GetMemoryFdKHR(VkDevice, const VkMemoryGetFdInfoKHR* info, int* descriptor) {
  require_handle_type(info->handleType, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
  const MemoryFile* file = from_handle(info->memory)->file();
  if (!file) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the memory was not allocated for export");
  *descriptor = file->duplicate();
  return VK_SUCCESS;
}

// This query is not for opaque descriptors, and there is no other kind.
VkResult entry::GetMemoryFdPropertiesKHR(VkDevice, VkExternalMemoryHandleTypeFlagBits, int, VkMemoryFdPropertiesKHR*) {
  return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult entry::GetMemoryHostPointerPropertiesEXT(VkDevice, VkExternalMemoryHandleTypeFlagBits type,
                                                  const void* pointer, VkMemoryHostPointerPropertiesEXT* properties) {
  check_host_memory(type, pointer, kPageBytes);
  properties->memoryTypeBits = kMemoryTypeBits;
  return VK_SUCCESS;
}

VkResult entry::MapMemory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize, VkMemoryMapFlags,
                          void** data) {
  if (offset >= from_handle(memory)->size()) throw Error(VK_ERROR_MEMORY_MAP_FAILED, "the offset is past the end");
  *data = from_handle(memory)->data() + offset;
  return VK_SUCCESS;
}

VkResult entry::MapMemory2(VkDevice device, const VkMemoryMapInfo* info, void** data) {
  return MapMemory(device, info->memory, info->offset, info->size, info->flags, data);
}

// Memory is always mapped and coherent.
void entry::UnmapMemory(VkDevice, VkDeviceMemory) {}
VkResult entry::UnmapMemory2(VkDevice, const VkMemoryUnmapInfo*) { return VK_SUCCESS; }
VkResult entry::FlushMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }
VkResult entry::InvalidateMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }

void entry::GetDeviceMemoryCommitment(VkDevice, VkDeviceMemory memory, VkDeviceSize* bytes) {
  *bytes = from_handle(memory)->size();
}

// Zero says that the address cannot be asked for again: there is no capture and replay.
uint64_t entry::GetDeviceMemoryOpaqueCaptureAddress(VkDevice, const VkDeviceMemoryOpaqueCaptureAddressInfo*) {
  return 0;
}

}  // namespace scoria::icd
