#include "shader_jit/codegen/executable.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "core/error.h"

namespace scoria::jit {
namespace {

// Where a policy forbids making written pages executable, a file that was never mapped for writing still may be.
void* map_through_file(const void* image, size_t size) {
  const int file = memfd_create("scoria-code", MFD_CLOEXEC);
  if (file < 0) return MAP_FAILED;
  const bool written = write(file, image, size) == static_cast<ssize_t>(size);
  void* const pages = written ? mmap(nullptr, size, PROT_READ | PROT_EXEC, MAP_PRIVATE, file, 0) : MAP_FAILED;
  close(file);
  return pages;
}

}  // namespace

Executable::Executable(std::span<const std::byte> code, std::span<void* const> imports) : size_(code.size()) {
  const size_t size = kImportBytes + size_;
  void* const pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a shader's code");
  pages_ = static_cast<std::byte*>(pages);
  std::copy_n(imports.begin(), std::min<size_t>(imports.size(), kMaxImports), static_cast<void**>(pages));
  std::ranges::copy(code, pages_ + kImportBytes);
  if (mprotect(pages, size, PROT_READ | PROT_EXEC) == 0) return;

  void* const mapped = map_through_file(pages, size);
  munmap(pages, size);
  if (mapped == MAP_FAILED) throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "the system gives no executable memory");
  pages_ = static_cast<std::byte*>(mapped);
}

Executable::~Executable() { munmap(pages_, kImportBytes + size_); }

}  // namespace scoria::jit
