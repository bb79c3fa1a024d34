#include "shader_jit/codegen/executable.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>

#include "core/error.h"
#include "core/log.h"

namespace scoria::jit {
namespace {

std::atomic<bool> forbidden = false;

// Where a policy forbids making written pages executable, a file that was never mapped for writing still may be.
void* map_through_file(const void* image, size_t size) {
  const int file = memfd_create("scoria-code", MFD_CLOEXEC);
  if (file < 0) return MAP_FAILED;
  const bool written = write(file, image, size) == static_cast<ssize_t>(size);
  void* const pages = written ? mmap(nullptr, size, PROT_READ | PROT_EXEC, MAP_PRIVATE, file, 0) : MAP_FAILED;
  const int failure = errno;
  close(file);
  errno = failure;
  return pages;
}

}  // namespace

Executable::Executable(std::span<const std::byte> code)
    : pages_(mmap(nullptr, code.size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
      size_(code.size()) {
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
