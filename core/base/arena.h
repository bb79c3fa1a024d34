// A bump allocator over reusable blocks. It runs no destructors, and serves one thread at a time.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

namespace scoria {

class Arena {
 public:
  static constexpr size_t kDefaultBlockBytes = size_t{64} * 1024;
  // This many bytes past the end of any allocation may be read, so that vector loads need no tail case.
  static constexpr size_t kReadSlack = 64;

  // Takes no memory until the first allocation. `callbacks` must outlive the arena.
  explicit Arena(size_t block_bytes = kDefaultBlockBytes, const VkAllocationCallbacks* callbacks = nullptr)
      : block_bytes_(block_bytes), callbacks_(callbacks) {}
  Arena(Arena&& other) noexcept { swap(other); }
  Arena& operator=(Arena&& other) noexcept {
    swap(other);
    return *this;
  }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() { release(); }

  // `alignment` is a power of two. Throws std::bad_alloc. Zero bytes may give null.
  void* allocate(size_t bytes, size_t alignment = alignof(std::max_align_t)) {
    const size_t padding = -reinterpret_cast<uintptr_t>(cursor_) & (alignment - 1);
    const auto room = static_cast<size_t>(end_ - cursor_);
    if (padding > room || bytes > room - padding) [[unlikely]] {
      return allocate_in_next_block(bytes, alignment);
    }
    std::byte* start = cursor_ + padding;
    cursor_ = start + bytes;
    return start;
  }

  template <typename T, typename... Args>
  T* make(Args&&... args) {
    static_assert(std::is_trivially_destructible_v<T>);
    return new (allocate(sizeof(T), alignof(T))) T{std::forward<Args>(args)...};
  }

  // The elements are not initialised.
  template <typename T>
  T* allocate_array(size_t count, size_t alignment = alignof(T)) {
    static_assert(std::is_trivially_destructible_v<T>);
    if (count > SIZE_MAX / sizeof(T)) throw std::bad_alloc();
    return static_cast<T*>(allocate(count * sizeof(T), alignment));
  }

  template <typename T>
  std::span<T> copy_array(const T* source, size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    T* copy = allocate_array<T>(count);
    if (count != 0) std::memcpy(copy, source, count * sizeof(T));
    return {copy, count};
  }

  // Keeps only the first `bytes` of `last`, which must be the latest allocation.
  void shrink_last(void* last, size_t bytes) { cursor_ = static_cast<std::byte*>(last) + bytes; }
  void undo_last(void* last) { shrink_last(last, 0); }

  // Ends every allocation and keeps the blocks for reuse.
  void reset();
  // Ends every allocation and frees the blocks.
  void release();

  // Since the last reset, with alignment padding.
  size_t bytes_used() const { return used_in_earlier_blocks_ + static_cast<size_t>(cursor_ - begin_); }
  size_t bytes_reserved() const { return reserved_; }

 private:
  struct Block;

  void* allocate_in_next_block(size_t bytes, size_t alignment);
  Block* take_spare_block(size_t capacity);
  Block* new_block(size_t capacity);
  void free_block(Block* block);
  void swap(Arena& other) noexcept;

  std::byte* cursor_ = nullptr;
  std::byte* end_ = nullptr;
  std::byte* begin_ = nullptr;
  Block* in_use_ = nullptr;  // newest first
  Block* spare_ = nullptr;
  size_t used_in_earlier_blocks_ = 0;
  size_t reserved_ = 0;
  size_t block_bytes_ = kDefaultBlockBytes;
  const VkAllocationCallbacks* callbacks_ = nullptr;
};

}  // namespace scoria
