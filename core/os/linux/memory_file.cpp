#include "core/os/memory_file.h"

#include <fcntl.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "core/common/error.h"
#include "core/os/host_limits.h"
#include "core/os/host_pages.h"

namespace scoria {
namespace {

[[noreturn]] void fail_with_errno(VkResult result, const char* action) {
  const int reason = errno;
  throw Error(result, std::string("cannot ") + action + ": " + std::generic_category().message(reason));
}

int open_dma_device() { return open("/dev/udmabuf", O_RDWR | O_CLOEXEC); }

size_t whole_pages(size_t bytes) { return (bytes + page_bytes() - 1) / page_bytes() * page_bytes(); }

}  // namespace

std::unique_ptr<MemoryFile> MemoryFile::create(const char* name, size_t bytes) {
  if (!file_size_allowed(whole_pages(bytes)))
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "RLIMIT_FSIZE is too low to share memory");
  auto file = std::make_unique<MemoryFile>();
  const int descriptor = file->descriptor_ = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
  if (descriptor < 0) fail_with_errno(VK_ERROR_TOO_MANY_OBJECTS, "create a file for shared memory");
  if (ftruncate(descriptor, static_cast<off_t>(whole_pages(bytes))) != 0 ||
      fcntl(descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0 || !file->map(descriptor, bytes)) {
    fail_with_errno(VK_ERROR_OUT_OF_DEVICE_MEMORY, "allocate shared memory");
  }
  return file;
}

std::unique_ptr<MemoryFile> MemoryFile::adopt(int descriptor, size_t bytes) {
  const int seals = fcntl(descriptor, F_GET_SEALS);
  struct stat status{};
  if (seals < 0 || !(seals & F_SEAL_SHRINK) || fstat(descriptor, &status) != 0) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                "file descriptor " + std::to_string(descriptor) + " is not memory that Scoria exported");
  }
  if (static_cast<size_t>(status.st_size) < bytes) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "the imported memory is smaller than allocationSize");
  }
  auto file = std::make_unique<MemoryFile>();
  if (!file->map(descriptor, bytes)) {
    fail_with_errno(errno == ENOMEM ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_INVALID_EXTERNAL_HANDLE,
                    "map the imported memory");
  }
  file->descriptor_ = descriptor;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return file;
}

std::unique_ptr<MemoryFile> MemoryFile::adopt_dma_buffer(int descriptor, size_t bytes) {
  if (bytes == 0 || dma_buffer_bytes(descriptor) < bytes) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                "file descriptor " + std::to_string(descriptor) + " is not a dma-buf as large as allocationSize");
  }
  auto file = std::make_unique<MemoryFile>();
  const std::span<std::byte> pages = reserve_pages(whole_pages(bytes) + page_bytes(), page_bytes(), {});
  if (pages.empty()) throw std::bad_alloc();
  file->data_ = pages.data();
  file->bytes_ = pages.size();
  if (mmap(pages.data(), whole_pages(bytes), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, descriptor, 0) ==
      MAP_FAILED) {
    fail_with_errno(VK_ERROR_INVALID_EXTERNAL_HANDLE, "map the imported dma-buf");
  }
  file->descriptor_ = descriptor;
  file->is_dma_buffer_ = true;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return file;
}

int MemoryFile::export_dma_buffer() const {
  if (is_dma_buffer_) return duplicate();
  const int device = open_dma_device();
  if (device < 0) fail_with_errno(VK_ERROR_TOO_MANY_OBJECTS, "open /dev/udmabuf");
  udmabuf_create request = {static_cast<uint32_t>(descriptor_), UDMABUF_FLAGS_CLOEXEC, 0, whole_pages(bytes_)};
  const int buffer = ioctl(device, UDMABUF_CREATE, &request);
  const int reason = errno;
  close(device);
  errno = reason;
  if (buffer < 0) fail_with_errno(VK_ERROR_OUT_OF_HOST_MEMORY, "make a dma-buf");
  return buffer;
}

bool has_file_descriptors() { return true; }

bool can_make_dma_buffers() {
  static const bool allowed = [] {
    const int device = open_dma_device();
    return device >= 0 && close(device) == 0;
  }();
  return allowed;
}

size_t dma_buffer_bytes(int descriptor) {
  const off_t end = lseek(descriptor, 0, SEEK_END);
  lseek(descriptor, 0, SEEK_SET);
  return end > 0 ? static_cast<size_t>(end) : 0;
}

MemoryFile::~MemoryFile() {
  if (data_) munmap(data_, bytes_);
  if (descriptor_ >= 0) close(descriptor_);
}

int MemoryFile::duplicate() const {
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) fail_with_errno(VK_ERROR_TOO_MANY_OBJECTS, "export memory");
  return copy;
}

bool MemoryFile::map(int descriptor, size_t bytes) {
  void* mapping = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (mapping == MAP_FAILED) return false;
  data_ = static_cast<std::byte*>(mapping);
  bytes_ = bytes;
  madvise(mapping, bytes, MADV_HUGEPAGE);
  return true;
}

}  // namespace scoria
