#include "icd/resource/memory.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <mutex>
#include <new>
#include <string>
#include <string_view>

#include "core/base/page_pool.h"
#include "core/base/settings.h"
#include "core/os/aligned_memory.h"
#include "core/os/memory_file.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/device/heap.h"
#include "icd/resource/shared_twin.h"
#include "icd/resource/sparse_range.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {
namespace {

// Below this, system calls and page faults cost more than clearing.
constexpr size_t kSmallestMapping = size_t{64} << 10;

size_t round_up(size_t value, size_t multiple) { return (value + multiple - 1) / multiple * multiple; }

size_t padded_size(uint64_t size) {
  return round_up(size + jit::kTexelReadSlack, size < kSmallestMapping ? kMemoryAlignment : page_bytes());
}

std::byte* allocate_small(size_t bytes) {
  void* memory = allocate_aligned(bytes, kMemoryAlignment);
  return memory ? static_cast<std::byte*>(std::memset(memory, 0, bytes)) : nullptr;
}

void require_handle_type(VkExternalMemoryHandleTypeFlagBits given, VkExternalMemoryHandleTypeFlagBits supported) {
  if (given == supported) return;
  throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "memory handle type " + std::to_string(given) + " is not supported");
}

void check_host_memory(VkExternalMemoryHandleTypeFlagBits type, const void* start, uint64_t size) {
  require_handle_type(type, VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT);
  if (size == 0 || !is_mapped(start, size)) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "imported host memory must be mapped, and start on a page");
  }
}

bool needs_shared_pages(const Device& device, const VkMemoryAllocateInfo& info) {
  return info.memoryTypeIndex == kSparseMemoryType || device.extension_enabled(VK_EXT_MAP_MEMORY_PLACED_EXTENSION_NAME);
}

bool is_dma_buffer(VkExternalMemoryHandleTypeFlagBits type) {
  return type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT && can_make_dma_buffers();
}

VkMemoryAllocateFlags allocate_flags(const VkMemoryAllocateInfo& info) {
  const auto* flags = find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  return flags ? flags->flags : 0;
}

PageOptions page_options(const Device& device, const VkMemoryAllocateInfo& info) {
  const auto* replayed = find_in_chain<VkMemoryOpaqueCaptureAddressAllocateInfo>(info.pNext);
  // To step through a captured shader, the scoria command needs its device addresses to be free.
  const VkMemoryAllocateFlags to_replay = settings().capture_directory.empty()
                                              ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT
                                              : VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT;
  return {.shared = needs_shared_pages(device, info),
          .replayable = (allocate_flags(info) & to_replay) != 0,
          .address = replayed ? replayed->opaqueCaptureAddress : 0};
}

}  // namespace

Allocation::Allocation(uint64_t size) : size_(size) {
  allocate(false, {}, nullptr);
  tell_observers(&ObjectObserver::mapped, std::span(data_, size_));
}

Allocation::Allocation(const VkMemoryAllocateInfo& info, const PageOptions& options, PagePool& pool)
    : size_(info.allocationSize), is_shared_(options.shared) {
  const auto* file = find_in_chain<VkImportMemoryFdInfoKHR>(info.pNext);
  const auto* host = find_in_chain<VkImportMemoryHostPointerInfoEXT>(info.pNext);
  if (file && is_dma_buffer(file->handleType)) {
    file_ = MemoryFile::adopt_dma_buffer(file->fd, size_);
    data_ = file_->data();
    imported_ = true;
  } else if (file && file->handleType != 0) {
    require_handle_type(file->handleType, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
    if (size_ > INT64_MAX) throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "no file is as large as allocationSize");
    // Taking the descriptor over comes last: it stays the application's if anything fails.
    if (options.replayable) {
      map(options, file->fd);
      if (!mapping_ && errno == ENOMEM) throw std::bad_alloc();
    }
    file_ = MemoryFile::adopt(file->fd, padded_size(size_));
    data_ = mapping_ ? mapping_.get() : file_->data();
    imported_ = true;
  } else if (host && host->handleType != 0) {
    check_host_memory(host->handleType, host->pHostPointer, size_);
    data_ = static_cast<std::byte*>(host->pHostPointer);
    is_shared_ = false;
    imported_ = true;
  } else {
    const auto* exported = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext);
    constexpr VkExternalMemoryHandleTypeFlags kFiles =
        VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    allocate(exported && (exported->handleTypes & kFiles), options, &pool);
  }
  tell_observers(&ObjectObserver::mapped, std::span(data_, size_));
}

void Allocation::Release::operator()(std::byte* memory) const {
  if (mapped_bytes == 0) {
    free_aligned(memory);
  } else if (pool) {
    pool->give_back({memory, mapped_bytes});
  } else {
    unmap_pages({memory, mapped_bytes});
  }
}

void Allocation::map(PageOptions options, int file, PagePool* pool) {
  options.file = file;
  const size_t bytes = round_up(padded_size(size_), page_bytes());
  if (options.replayable || options.address != 0) pool = nullptr;
  mapping_ = {pool ? pool->take(bytes) : map_pages(bytes, options), Release{bytes, pool}};
  if (!mapping_ && options.address != 0) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, "the captured address of the memory is in use");
  }
}

void Allocation::allocate(bool exportable, const PageOptions& options, PagePool* pool) {
  if (size_ <= heap_size()) {
    if (exportable) file_ = MemoryFile::create("scoria-memory", padded_size(size_));
    if (options.replayable || (!file_ && (options.shared || size_ >= kSmallestMapping))) {
      map(options, file_ ? file_->descriptor() : -1, pool);
    } else if (!file_) {
      mapping_ = {allocate_small(padded_size(size_)), Release{}};
    }
    data_ = file_ && !options.replayable ? file_->data() : mapping_.get();
    if (data_ && take_from_heap(size_)) return;
  }
  throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "no room for " + std::to_string(size_) + " bytes of device memory; " +
                                                 std::to_string(heap_usage() >> 20) + " of the heap's " +
                                                 std::to_string(heap_size() >> 20) + " MiB are in use");
}

Allocation::~Allocation() {
  tell_observers(&ObjectObserver::unmapping, std::span(data_, size_));
  if (!imported_) return_to_heap(size_);
}

std::byte* Allocation::place(uint64_t offset, uint64_t size) const {
  if (offset % kMemoryAlignment == 0 && offset <= size_ && size <= size_ - offset) return data_ + offset;
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a resource of " + std::to_string(size) + " bytes, aligned to " +
                                                  std::to_string(kMemoryAlignment) + ", cannot be bound at offset " +
                                                  std::to_string(offset) + " of " + std::to_string(size_) + " bytes");
}

std::span<std::byte> Allocation::private_pages() const {
  return {mapping_.get(), mapping_ && !is_shared() ? mapping_.get_deleter().mapped_bytes : 0};
}

DeviceMemory::DeviceMemory(Device& device, const VkMemoryAllocateInfo& info)
    : Allocation(info, page_options(device, info), device.pages(needs_shared_pages(device, info))) {
  tell_observers(&ObjectObserver::allocated, *this, info);
  if (!(allocate_flags(info) & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT)) return;
  addresses_ = &device.addresses();
  addresses_->add({data(), size()});
}

DeviceMemory::~DeviceMemory() {
  if (addresses_) addresses_->remove({data(), size()});
  unmap(false);
}

void* DeviceMemory::map_at(void* address, uint64_t offset, uint64_t bytes) {
  bytes = round_up(std::min(bytes, size() - offset), page_bytes());
  if (!placed_.empty() || !alias_pages({data() + offset, bytes}, address)) {
    throw Error(VK_ERROR_MEMORY_MAP_FAILED, "the memory cannot be mapped at pPlacedAddress");
  }
  placed_ = {static_cast<std::byte*>(address), bytes};
  return address;
}

bool DeviceMemory::unmap(bool keep_reserved) noexcept {
  if (!placed_.empty() && !unmap_alias(placed_, keep_reserved)) return false;
  placed_ = {};
  return true;
}

std::byte* DeviceMemory::pages_to_bind(uint64_t offset, uint64_t bytes) {
  if (offset % kSparseBlockBytes != 0 || offset > size() || bytes > size() - offset) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a sparse bind of " + std::to_string(bytes) +
                                                    " bytes at memoryOffset " + std::to_string(offset) +
                                                    " is not of whole blocks of its memory");
  }
  if (is_shared()) return data() + offset;
  if (private_pages().empty()) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "imported host memory cannot be bound to a sparse resource");
  }
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (!twin_) twin_ = std::make_unique<SharedTwin>(private_pages());
  return twin_->share(offset, bytes);
}

void report_memory_requirements(uint64_t size, VkMemoryRequirements2& requirements, bool sparse) {
  requirements.memoryRequirements = {size, kMemoryAlignment, kMemoryTypeBits};
  if (sparse) requirements.memoryRequirements = {whole_blocks_of(size), kSparseBlockBytes, 1u << kSparseMemoryType};
  if (auto* dedicated = find_in_chain<VkMemoryDedicatedRequirements>(requirements.pNext)) {
    dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

void entry::GetPhysicalDeviceMemoryProperties(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* properties) {
  *properties = {};
  properties->memoryHeapCount = 1;
  properties->memoryTypeCount = 2;
  properties->memoryTypes[0].propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                             VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  properties->memoryTypes[kSparseMemoryType] = properties->memoryTypes[0];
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
  const bool as_dma_buffer = is_dma_buffer(info->handleType);
  if (!as_dma_buffer) require_handle_type(info->handleType, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
  const MemoryFile* file = from_handle(info->memory)->file();
  if (!file) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the memory was not allocated for export");
  *descriptor = as_dma_buffer ? file->export_dma_buffer() : file->duplicate();
  return VK_SUCCESS;
}

// This query is not for opaque descriptors.
VkResult entry::GetMemoryFdPropertiesKHR(VkDevice, VkExternalMemoryHandleTypeFlagBits type, int descriptor,
                                         VkMemoryFdPropertiesKHR* properties) {
  if (!is_dma_buffer(type) || dma_buffer_bytes(descriptor) == 0) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  properties->memoryTypeBits = kMemoryTypeBits;
  return VK_SUCCESS;
}

VkResult entry::GetMemoryHostPointerPropertiesEXT(VkDevice, VkExternalMemoryHandleTypeFlagBits type,
                                                  const void* pointer, VkMemoryHostPointerPropertiesEXT* properties) {
  check_host_memory(type, pointer, page_bytes());
  properties->memoryTypeBits = kMemoryTypeBits & ~(1u << kSparseMemoryType);
  return VK_SUCCESS;
}

VkResult entry::MapMemory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize, VkMemoryMapFlags,
                          void** data) {
  if (offset >= from_handle(memory)->size()) throw Error(VK_ERROR_MEMORY_MAP_FAILED, "the offset is past the end");
  *data = from_handle(memory)->data() + offset;
  return VK_SUCCESS;
}

VkResult entry::MapMemory2(VkDevice device, const VkMemoryMapInfo* info, void** data) {
  const VkResult result = MapMemory(device, info->memory, info->offset, info->size, info->flags, data);
  const auto* placed = find_in_chain<VkMemoryMapPlacedInfoEXT>(info->pNext);
  if (placed && (info->flags & VK_MEMORY_MAP_PLACED_BIT_EXT)) {
    *data = from_handle(info->memory)->map_at(placed->pPlacedAddress, info->offset, info->size);
  }
  return result;
}

void entry::UnmapMemory(VkDevice, VkDeviceMemory memory) { from_handle(memory)->unmap(false); }

VkResult entry::UnmapMemory2(VkDevice, const VkMemoryUnmapInfo* info) {
  const bool reserve = (info->flags & VK_MEMORY_UNMAP_RESERVE_BIT_EXT) != 0;
  return from_handle(info->memory)->unmap(reserve) ? VK_SUCCESS : VK_ERROR_MEMORY_MAP_FAILED;
}

// Memory is coherent.
VkResult entry::FlushMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }
VkResult entry::InvalidateMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }

void entry::GetDeviceMemoryCommitment(VkDevice, VkDeviceMemory memory, VkDeviceSize* bytes) {
  *bytes = from_handle(memory)->size();
}

uint64_t entry::GetDeviceMemoryOpaqueCaptureAddress(VkDevice, const VkDeviceMemoryOpaqueCaptureAddressInfo* info) {
  return from_handle(info->memory)->capture_address();
}

// A priority says what to move out of a full heap first, and there is no other heap to move it to.
void entry::SetDeviceMemoryPriorityEXT(VkDevice, VkDeviceMemory, float) {}

}  // namespace scoria::icd
