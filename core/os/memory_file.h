// Memory that other processes can map: a memfd whose size is sealed, so that no holder can take pages from another.
#pragma once

#include <cstddef>
#include <memory>

namespace scoria {

class MemoryFile {
 public:
  // Zeroed. `name` shows in /proc. Throws Error(VK_ERROR_OUT_OF_DEVICE_MEMORY) or Error(VK_ERROR_TOO_MANY_OBJECTS).
  static std::unique_ptr<MemoryFile> create(const char* name, size_t bytes);
  // Takes `descriptor` over, unless it throws: Error(VK_ERROR_INVALID_EXTERNAL_HANDLE) for any other kind of file.
  static std::unique_ptr<MemoryFile> adopt(int descriptor, size_t bytes);

  // The same for a dma-buf, or any other file that can be mapped. A page of padding follows it.
  static std::unique_ptr<MemoryFile> adopt_dma_buffer(int descriptor, size_t bytes);

  MemoryFile() = default;
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  std::byte* data() const { return data_; }
  int descriptor() const { return descriptor_; }
  // A descriptor that the caller owns. Throws Error(VK_ERROR_TOO_MANY_OBJECTS).
  int duplicate() const;

  // The same, of a dma-buf with these pages. Only where can_make_dma_buffers().
  int export_dma_buffer() const;

 private:
  bool map(int descriptor, size_t bytes);

  int descriptor_ = -1;
  std::byte* data_ = nullptr;
  size_t bytes_ = 0;
  bool is_dma_buffer_ = false;
};

// Without this, there is no MemoryFile to be had: all three ways throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE).
bool has_file_descriptors();

// Whether the kernel lets this process make dma-bufs of its memory.
bool can_make_dma_buffers();

// Of a dma-buf; 0 for a descriptor that has no size.
size_t dma_buffer_bytes(int descriptor);

}  // namespace scoria
