// Blocks that several arenas share, so that together they hold no more than they have needed at once.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <mutex>

namespace scoria {

// Thread-safe. It must outlive its arenas, which give their blocks back by Arena::release().
class BlockPool {
 public:
  BlockPool();
  // Gives the memory back to the system, and not only to the C library.
  ~BlockPool();
  BlockPool(const BlockPool&) = delete;
  BlockPool& operator=(const BlockPool&) = delete;

  const VkAllocationCallbacks* callbacks() const { return &callbacks_; }

 private:
  struct Header;

  void* take(size_t bytes);
  void give_back(void* memory);
  static void free_block(Header* block);

  VkAllocationCallbacks callbacks_{};
  std::mutex mutex_;
  Header* spare_ = nullptr;
};

}  // namespace scoria
