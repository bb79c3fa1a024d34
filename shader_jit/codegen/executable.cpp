#include "shader_jit/codegen/executable.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>

#include "core/error.h"
#include "core/log.h"
#include "core/memory_reserve.h"

namespace scoria::jit {
namespace {

std::atomic<bool> forbidden = false;

// Of `file`, or anonymous if that is -1.
void* map_pages(size_t size, int protection, int file = -1) {
  void* pages = MAP_FAILED;
  allocate_with_reserve([&] {
    pages = mmap(nullptr, size, protection, MAP_PRIVATE | (file < 0 ? MAP_ANONYMOUS : 0), file, 0);
    return pages != MAP_FAILED || errno != ENOMEM;
  });
  return pages;
}

// Where a policy forbids making written pages executable, a file that was never mapped for writing still may be.
void* map_through_file(const void* image, size_t size) {
  const int file = memfd_create("scoria-code", MFD_CLOEXEC);
  if (file < 0) return MAP_FAILED;
  const bool written = write(file, image, size) == static_cast<ssize_t>(size);
  void* const pages = written ? map_pages(size, PROT_READ | PROT_EXEC, file) : MAP_FAILED;
  const int failure = errno;
  close(file);
  errno = failure;
  return pages;
}

}  // namespace

Executable::Executable(std::span<const std::byte> code)
    : pages_(map_pages(code.size(), PROT_READ | PROT_WRITE)), size_(code.size()) {
  if (pages_ == MAP_FAILED) throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a shader's code");
  std::ranges::copy(code, static_cast<std::byte*>(pages_));
  if (mprotect(pages_, size_, PROT_READ | PROT_EXEC) == 0) return;

  munmap(pages_, size_);
  pages_ = map_through_file(code.data(), size_);
  if (pages_ != MAP_FAILED) return;
  const bool by_policy = errno == EPERM || errno == EACCES || errno == ENOSYS;
  if (by_policy && !forbidden.exchange(true)) {
    log_message(LogLevel::Warn, "the system forbids executable memory, so shaders can only be interpreted, slowly");
  }
  throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "the system gives no executable memory");
}

Executable::~Executable() { munmap(pages_, size_); }

bool machine_code_is_forbidden() { return forbidden.load(); }

}  // namespace scoria::jit
