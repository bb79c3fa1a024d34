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

  MemoryFile() = default;
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  std::byte* data() const { return data_; }
  int descriptor() const { return descriptor_; }
  // A descriptor that the caller owns. Throws Error(VK_ERROR_TOO_MANY_OBJECTS).
  int duplicate() const;

 private:
  bool map(int descriptor, size_t bytes);

  int descriptor_ = -1;
  std::byte* data_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace scoria
