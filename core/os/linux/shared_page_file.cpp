#include "core/os/linux/shared_page_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <new>

#include "core/os/host_limits.h"
#include "core/os/host_pages.h"

namespace scoria::shared_page_file {
namespace {

constexpr off_t kFileBytes = off_t{1} << 48;
constexpr int kAccess = PROT_READ | PROT_WRITE;

std::mutex mutex;
std::atomic<int> file = -1;
std::map<std::byte*, size_t> adopted;

off_t offset_of(std::span<std::byte> pages) { return reinterpret_cast<off_t>(pages.data()); }

bool map_at(std::span<std::byte> pages, void* address) {
  return mmap(address, pages.size(), kAccess, MAP_SHARED | MAP_FIXED, file, offset_of(pages)) != MAP_FAILED;
}

bool punch(std::span<std::byte> pages) {
  return fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset_of(pages),
                   static_cast<off_t>(pages.size())) == 0;
}

bool is_adopted(std::span<std::byte> pages) {
  auto found = adopted.upper_bound(pages.data());
  if (found == adopted.begin()) return false;
  --found;
  return pages.data() + pages.size() <= found->first + found->second;
}

bool open_file() {
  if (file >= 0) return true;
  if (!file_size_allowed(kFileBytes)) return false;
  file = memfd_create("scoria-pages", MFD_CLOEXEC);
  if (file < 0 || ftruncate(file, kFileBytes) == 0) return file >= 0;
  close(file);
  file = -1;
  return false;
}

}  // namespace

bool is_needed() {
  static const bool needed = [] {
    const size_t bytes = page_bytes();
    void* const pages = mmap(nullptr, 2 * bytes, kAccess, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) return false;
    const bool works =
        mremap(pages, 0, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, static_cast<std::byte*>(pages) + bytes) != MAP_FAILED;
    munmap(pages, 2 * bytes);
    return !works;
  }();
  return needed;
}

bool adopt(std::span<std::byte> pages) {
  const std::lock_guard lock(mutex);
  if (!open_file() || !map_at(pages, pages.data())) return false;
  try {
    adopted[pages.data()] = pages.size();
  } catch (const std::bad_alloc&) {
    return false;
  }
  return true;
}

bool alias(std::span<std::byte> pages, void* address) {
  const std::lock_guard lock(mutex);
  return is_adopted(pages) && map_at(pages, address);
}

bool discard(std::span<std::byte> pages) {
  if (file < 0) return false;
  const std::lock_guard lock(mutex);
  return is_adopted(pages) && punch(pages);
}

void forget(std::span<std::byte> pages) {
  if (file < 0) return;
  const std::lock_guard lock(mutex);
  if (adopted.erase(pages.data()) != 0) punch(pages);
}

}  // namespace scoria::shared_page_file
