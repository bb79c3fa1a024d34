#include "core/os/code_pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "core/os/memory_reserve.h"

namespace scoria {
namespace {

// Of `file`, or anonymous if that is -1.
void* map_with_reserve(size_t size, int protection, int file = -1) {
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
  void* const pages = written ? map_with_reserve(size, PROT_READ | PROT_EXEC, file) : MAP_FAILED;
  const int failure = errno;
  close(file);
  errno = failure;
  return pages;
}

}  // namespace

CodePages map_code(std::span<const std::byte> code) {
  void* pages = map_with_reserve(code.size(), PROT_READ | PROT_WRITE);
  if (pages == MAP_FAILED) return {nullptr, CodeRefusal::NoMemory};
  std::ranges::copy(code, static_cast<std::byte*>(pages));
  if (mprotect(pages, code.size(), PROT_READ | PROT_EXEC) != 0) {
    munmap(pages, code.size());
    pages = map_through_file(code.data(), code.size());
  }
  if (pages != MAP_FAILED) {
    // Where the instruction cache does not follow stores, it may hold code that was at this address before.
    __builtin___clear_cache(static_cast<char*>(pages), static_cast<char*>(pages) + code.size());
    return {static_cast<std::byte*>(pages)};
  }
  const bool by_policy = errno == EPERM || errno == EACCES || errno == ENOSYS;
  return {nullptr, by_policy ? CodeRefusal::Policy : CodeRefusal::NoExecutableMemory};
}

}  // namespace scoria
