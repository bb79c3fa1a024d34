#include "core/base/arena.h"

#include <algorithm>

namespace scoria {
namespace {

constexpr size_t kBlockAlignment = 64;
constexpr size_t kLargestRequest = SIZE_MAX / 4;

}  // namespace

struct alignas(kBlockAlignment) Arena::Block {
  Block* next;
  size_t capacity;  // bytes after this header, without the read slack
};

void* Arena::allocate_in_next_block(size_t bytes, size_t alignment) {
  if (bytes > kLargestRequest || alignment > kLargestRequest) throw std::bad_alloc();
  const size_t needed = bytes + (alignment > kBlockAlignment ? alignment : 0);
  Block* block = take_spare_block(needed);
  if (!block) block = new_block(std::max(needed, block_bytes_));
  block->next = in_use_;
  in_use_ = block;
  used_in_earlier_blocks_ = bytes_used();
  begin_ = cursor_ = reinterpret_cast<std::byte*>(block + 1);
  end_ = begin_ + block->capacity;
  return allocate(bytes, alignment);
}

Arena::Block* Arena::take_spare_block(size_t capacity) {
  for (Block** link = &spare_; *link; link = &(*link)->next) {
    if ((*link)->capacity >= capacity) return std::exchange(*link, (*link)->next);
  }
  // Trading a spare that is too small for the new block keeps ever larger requests from piling up blocks.
  if (spare_) free_block(std::exchange(spare_, spare_->next));
  return nullptr;
}

Arena::Block* Arena::new_block(size_t capacity) {
  const size_t bytes = sizeof(Block) + capacity + kReadSlack;
  void* memory = callbacks_ ? callbacks_->pfnAllocation(callbacks_->pUserData, bytes, kBlockAlignment,
                                                        VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)
                            : ::operator new(bytes, std::align_val_t{kBlockAlignment}, std::nothrow);
  if (!memory) throw std::bad_alloc();
  reserved_ += capacity;
  return new (memory) Block{nullptr, capacity};
}

void Arena::free_block(Block* block) {
  reserved_ -= block->capacity;
  if (callbacks_) {
    callbacks_->pfnFree(callbacks_->pUserData, block);
  } else {
    ::operator delete(block, std::align_val_t{kBlockAlignment});
  }
}

void Arena::reset() {
  // This reverses the list, so the blocks are used again in their first order.
  while (in_use_) {
    Block* block = std::exchange(in_use_, in_use_->next);
    block->next = spare_;
    spare_ = block;
  }
  begin_ = cursor_ = end_ = nullptr;
  used_in_earlier_blocks_ = 0;
}

void Arena::release() {
  reset();
  while (spare_) free_block(std::exchange(spare_, spare_->next));
}

void Arena::swap(Arena& other) noexcept {
  std::swap(cursor_, other.cursor_);
  std::swap(end_, other.end_);
  std::swap(begin_, other.begin_);
  std::swap(in_use_, other.in_use_);
  std::swap(spare_, other.spare_);
  std::swap(used_in_earlier_blocks_, other.used_in_earlier_blocks_);
  std::swap(reserved_, other.reserved_);
  std::swap(block_bytes_, other.block_bytes_);
  std::swap(callbacks_, other.callbacks_);
}

}  // namespace scoria
