#include "core/base/block_pool.h"

#include <cstdint>
#include <new>
#include <utility>

#include "core/os/host_pages.h"

namespace scoria {

struct alignas(64) BlockPool::Header {
  Header* next;
  size_t bytes;  // that follow
};

BlockPool::BlockPool() {
  callbacks_.pUserData = this;
  callbacks_.pfnAllocation = [](void* pool, size_t bytes, size_t /*alignment*/, VkSystemAllocationScope) {
    return static_cast<BlockPool*>(pool)->take(bytes);
  };
  callbacks_.pfnFree = [](void* pool, void* memory) { static_cast<BlockPool*>(pool)->give_back(memory); };
}

BlockPool::~BlockPool() {
  while (spare_ != nullptr) free_block(std::exchange(spare_, spare_->next));
}

void BlockPool::free_block(Header* block) {
  auto* const start = reinterpret_cast<std::byte*>(block + 1);
  const size_t skipped = -reinterpret_cast<uintptr_t>(start) % page_bytes();
  if (block->bytes > skipped)
    discard_pages({start + skipped, (block->bytes - skipped) / page_bytes() * page_bytes()}, false);
  ::operator delete(block, std::align_val_t{alignof(Header)});
}

void* BlockPool::take(size_t bytes) {
  Header* unfit = nullptr;
  {
    const std::lock_guard lock(mutex_);
    for (Header** link = &spare_; *link != nullptr; link = &(*link)->next) {
      if ((*link)->bytes >= bytes && (*link)->bytes / 2 <= bytes) return std::exchange(*link, (*link)->next) + 1;
    }
    // Trading a spare of another size for the new block keeps ever different requests from piling up blocks.
    if (spare_ != nullptr) unfit = std::exchange(spare_, spare_->next);
  }
  if (unfit != nullptr) free_block(unfit);
  void* const memory = ::operator new(sizeof(Header) + bytes, std::align_val_t{alignof(Header)}, std::nothrow);
  return memory != nullptr ? new (memory) Header{nullptr, bytes} + 1 : nullptr;
}

void BlockPool::give_back(void* memory) {
  Header* const block = static_cast<Header*>(memory) - 1;
  const std::lock_guard lock(mutex_);
  block->next = std::exchange(spare_, block);
}

}  // namespace scoria
