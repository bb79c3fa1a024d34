// Scenarios in which the driver's allocations fail. This file replaces the process's allocator with one that knows
// which calls come from the driver, so it is linked into a program of its own.
#include <link.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <new>
#include <optional>

#include "tests/support/host/census.h"
#include "tests/support/host/scenario.h"
#include "tests/support/host/scene.h"

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
void* __libc_memalign(size_t alignment, size_t bytes);
void* __libc_realloc(void* block, size_t bytes);
void __libc_free(void* block);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace {

constexpr size_t kAlignment = 16;

uintptr_t driver_start = 0;
uintptr_t driver_end = 0;
// The driver's allocation that takes this to zero fails.
std::atomic<int64_t> countdown = -1;

// The driver's blocks, as one bit for each address that a block can have.
class LiveBlocks {
 public:
  void set(const void* block, bool live) {
    const std::lock_guard lock(mutex_);
    const uintptr_t number = reinterpret_cast<uintptr_t>(block) / kAlignment;
    uint8_t*& bits = regions_[number / kRegionBlocks];
    if (bits == nullptr && !live) return;
    if (bits == nullptr)
      bits = static_cast<uint8_t*>(std::memset(__libc_memalign(kAlignment, kRegionBlocks / 8), 0, kRegionBlocks / 8));
    uint8_t& byte = bits[number % kRegionBlocks / 8];
    const uint8_t bit = 1 << number % 8;
    if (((byte & bit) != 0) == live) return;
    byte ^= bit;
    count_ += live ? 1 : -1;
  }
  int64_t count() const { return count_; }

 private:
  static constexpr uintptr_t kRegionBlocks = uintptr_t{1} << 24;

  std::mutex mutex_;
  std::array<uint8_t*, (uintptr_t{1} << 47) / kAlignment / kRegionBlocks> regions_{};
  std::atomic<int64_t> count_ = 0;
};
constinit LiveBlocks live_blocks;

bool is_driver(const void* caller) {
  return reinterpret_cast<uintptr_t>(caller) - driver_start < driver_end - driver_start;
}

bool must_fail(const void* caller) {
  if (!is_driver(caller) || --countdown != 0) return false;
  errno = ENOMEM;
  return true;
}

void* allocate(const void* caller, size_t bytes, size_t alignment = kAlignment) {
  if (must_fail(caller)) return nullptr;
  void* const block = __libc_memalign(alignment, bytes);
  if (block != nullptr && is_driver(caller)) live_blocks.set(block, true);
  return block;
}

void* or_throw(void* block) { return block != nullptr ? block : throw std::bad_alloc(); }

}  // namespace

#define CALLER __builtin_return_address(0)

// The C++ library's forms of delete call free.
// NOLINTBEGIN(misc-new-delete-overloads,readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility push(default)
extern "C" {
void* malloc(size_t bytes) noexcept { return allocate(CALLER, bytes); }
void* aligned_alloc(size_t alignment, size_t bytes) noexcept { return allocate(CALLER, bytes, alignment); }
void* memalign(size_t alignment, size_t bytes) noexcept { return allocate(CALLER, bytes, alignment); }
int posix_memalign(void** block, size_t alignment, size_t bytes) noexcept {
  *block = allocate(CALLER, bytes, alignment);
  return *block != nullptr ? 0 : ENOMEM;
}
void* calloc(size_t count, size_t bytes) noexcept {
  void* const block = allocate(CALLER, count * bytes);
  return block != nullptr ? std::memset(block, 0, count * bytes) : nullptr;
}
void* realloc(void* block, size_t bytes) noexcept {
  if (must_fail(CALLER)) return nullptr;
  live_blocks.set(block, false);
  void* const moved = __libc_realloc(block, bytes);
  if (moved != nullptr && is_driver(CALLER)) live_blocks.set(moved, true);
  return moved;
}
void free(void* block) noexcept {
  live_blocks.set(block, false);
  __libc_free(block);
}
void* mmap(void* address, size_t bytes, int protection, int flags, int file, off_t offset) noexcept {
  if (must_fail(CALLER)) return MAP_FAILED;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return reinterpret_cast<void*>(syscall(SYS_mmap, address, bytes, protection, flags, file, offset));
}
}
void* operator new(size_t bytes) { return or_throw(allocate(CALLER, bytes)); }
void* operator new[](size_t bytes) { return or_throw(allocate(CALLER, bytes)); }
void* operator new(size_t bytes, const std::nothrow_t&) noexcept { return allocate(CALLER, bytes); }
void* operator new(size_t bytes, std::align_val_t to) { return or_throw(allocate(CALLER, bytes, size_t(to))); }
void* operator new[](size_t bytes, std::align_val_t to) { return or_throw(allocate(CALLER, bytes, size_t(to))); }
void* operator new(size_t bytes, std::align_val_t to, const std::nothrow_t&) noexcept {
  return allocate(CALLER, bytes, size_t(to));
}
#pragma GCC visibility pop
// NOLINTEND(misc-new-delete-overloads,readability-inconsistent-declaration-parameter-name)

namespace scoria::test {
namespace {

void find_driver() {
  const kit::Device device;
  const auto look_at = [](dl_phdr_info* library, size_t, void*) {
    if (std::strstr(library->dlpi_name, "libvulkan_scoria") == nullptr) return 0;
    for (const ElfW(Phdr) & segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
      driver_start = library->dlpi_addr + segment.p_vaddr;
      driver_end = driver_start + segment.p_memsz;
    }
    return 1;
  };
  require(dl_iterate_phdr(look_at, nullptr) == 1, "the driver is not loaded");
}

// Makes a device and draws, while the driver's allocation number `failing` fails. A step that reports it is repeated
// on the same device, and must then work. Returns how many did.
uint32_t draw_with_a_fault(int64_t failing, Pattern pattern) {
  uint32_t reported = 0;
  const auto step = [&](const auto& body) {
    try {
      body();
    } catch (const kit::Error& error) {
      require(error.result() == VK_ERROR_OUT_OF_HOST_MEMORY || error.result() == VK_ERROR_OUT_OF_DEVICE_MEMORY,
              "allocation " + std::to_string(failing) + ": " + error.what());
      ++reported;
      body();
    }
  };
  countdown = failing;
  std::optional<kit::Device> device;
  std::optional<Scene> scene;
  step([&] { device.emplace(); });
  step([&] { scene.emplace(*device); });
  step([&] { scene->draw(pattern); });
  return reported;
}

// Prints JSON. The code is cached after the first rounds, so these are the allocations of everything but LLVM.
const Scenario kFailEach("fail-each-allocation", [] {
  find_driver();
  for (int round = 0; round < 2; ++round) draw_with_a_fault(-1, {1, 3});
  const int64_t blocks = live_blocks.count();
  const size_t files = open_files().size();
  uint32_t reported = 0;
  int64_t failing = 0;
  do {
    reported += draw_with_a_fault(++failing, {1, 3});
    require(live_blocks.count() <= blocks && open_files().size() == files,
            "allocation " + std::to_string(failing) + " leaks");
  } while (countdown <= 0);
  require_one_thread();
  std::printf(R"({"failed": %ld, "reported": %u})", failing - 1, reported);
});

// Each round compiles a new shader, and fails an allocation a little later than the last.
const Scenario kFailWhileCompiling("fail-while-compiling", [] {
  find_driver();
  draw_with_a_fault(-1, {1, 3});
  uint32_t rounds = 0;
  do {
    ++rounds;
    draw_with_a_fault(int64_t{rounds} * 397, {1 + rounds, 3});
  } while (countdown <= 0);
  std::printf(R"({"failed": %u})", rounds - 1);
});

}  // namespace
}  // namespace scoria::test
