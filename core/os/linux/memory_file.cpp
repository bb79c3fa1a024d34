#include "core/os/memory_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "core/common/error.h"
#include "core/os/host_limits.h"

namespace scoria {
namespace {

[[noreturn]] void fail_with_errno(VkResult result, const char* action) {
  const int reason = errno;
  throw Error(result, std::string("cannot ") + action + ": " + std::generic_category().message(reason));
}

}  // namespace

std::unique_ptr<MemoryFile> MemoryFile::create(const char* name, size_t bytes) {
  if (!file_size_allowed(bytes)) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "RLIMIT_FSIZE is too low to share memory");
  auto file = std::make_unique<MemoryFile>();
  const int descriptor = file->descriptor_ = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
  if (descriptor < 0) fail_with_errno(VK_ERROR_TOO_MANY_OBJECTS, "create a file for shared memory");
  if (ftruncate(descriptor, static_cast<off_t>(bytes)) != 0 ||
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
