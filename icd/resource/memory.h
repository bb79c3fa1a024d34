// Device memory: host memory that counts against the one heap.
#pragma once

#include <cstddef>

#include "core/os/host_pages.h"
#include "icd/base/object.h"
#include "icd/device/limits.h"

namespace scoria {
class MemoryFile;
class PagePool;
}  // namespace scoria

namespace scoria::icd {

class AddressMap;
class SharedTwin;

// Zeroed, and followed by readable padding so that a vector load may start at its last byte. A large one takes up
// physical pages only as they are touched.
class Allocation {
 public:
  // Throws Error(VK_ERROR_OUT_OF_DEVICE_MEMORY).
  explicit Allocation(uint64_t size);
  // Exports or imports as the chain asks. Imported memory keeps its contents and does not count against the heap, and
  // a host pointer has no padding. `pool` is shared if the options are.
  Allocation(const VkMemoryAllocateInfo& info, const PageOptions& options, PagePool& pool);
  ~Allocation();
  Allocation(const Allocation&) = delete;
  Allocation& operator=(const Allocation&) = delete;

  std::byte* data() const { return data_; }
  uint64_t size() const { return size_; }

  // The address for a resource of `size` bytes at `offset`. Throws if it does not fit or is misaligned.
  std::byte* place(uint64_t offset, uint64_t size) const;

  // What PageOptions::address needs to get the same address again; 0 for imported host memory.
  uint64_t capture_address() const { return reinterpret_cast<uintptr_t>(mapping_.get()); }

  // Null unless it can be exported.
  const MemoryFile* file() const { return file_.get(); }

 protected:
  // Empty unless the pages are the driver's own, and no other address can show them.
  std::span<std::byte> private_pages() const;
  bool is_shared() const { return is_shared_ || file_; }

 private:
  struct Release {
    size_t mapped_bytes;  // 0 for memory from the C heap
    PagePool* pool;       // null for a mapping of its own
    void operator()(std::byte* memory) const;
  };

  void allocate(bool exportable, const PageOptions& options, PagePool* pool);
  void map(PageOptions options, int file, PagePool* pool = nullptr);

  std::byte* data_ = nullptr;
  uint64_t size_;
  std::unique_ptr<std::byte, Release> mapping_{nullptr, Release{}};  // null when the file or the application maps it
  std::unique_ptr<MemoryFile> file_;
  bool imported_ = false;
  bool is_shared_ = false;
};

class DeviceMemory : public Object, public Allocation {
 public:
  DeviceMemory(Device& device, const VkMemoryAllocateInfo& info);
  ~DeviceMemory();

  // Shows a range at a second address, until unmap(). Throws Error(VK_ERROR_MEMORY_MAP_FAILED).
  void* map_at(void* address, uint64_t offset, uint64_t bytes);
  // The memory's own address always stays mapped.
  bool unmap(bool keep_reserved) noexcept;
  // The pages of some whole blocks, for a sparse resource to show. Thread-safe. Throws Error.
  std::byte* pages_to_bind(uint64_t offset, uint64_t size);

 private:
  std::span<std::byte> placed_;
  std::unique_ptr<SharedTwin> twin_;
  AddressMap* addresses_ = nullptr;  // where it is listed, if it has a device address
};

// Fills in `requirements` and its chain, for a resource of `size` bytes.
void report_memory_requirements(uint64_t size, VkMemoryRequirements2& requirements, bool sparse = false);

}  // namespace scoria::icd
