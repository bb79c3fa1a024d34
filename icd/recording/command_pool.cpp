// A command pool owns its command buffers, and gives them its allocator.
#include <vector>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/recording/command_buffer.h"

namespace scoria::icd {

class CommandPool : public Object {
 public:
  explicit CommandPool(const Allocator& allocator) : allocator_(allocator) {}
  ~CommandPool() {
    for (CommandBuffer* buffer : buffers_) allocator_.destroy(buffer);
  }

  CommandBuffer* allocate(Device& device) {
    if (buffers_.size() == buffers_.capacity()) buffers_.reserve(2 * buffers_.size() + 1);
    return buffers_.emplace_back(allocator_.make<CommandBuffer>(device, allocator_.callbacks(), buffers_.size()));
  }

  void free(CommandBuffer* buffer) noexcept {
    if (!buffer) return;
    buffers_.back()->index_in_pool() = buffer->index_in_pool();
    buffers_[buffer->index_in_pool()] = buffers_.back();
    buffers_.pop_back();
    allocator_.destroy(buffer);
  }

  void reset(bool release_memory) {
    for (CommandBuffer* buffer : buffers_) buffer->reset(release_memory);
  }

  void trim() { buffers_.shrink_to_fit(); }

 private:
  Allocator allocator_;
  std::vector<CommandBuffer*> buffers_;
};

VkResult entry::CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo*,
                                  const VkAllocationCallbacks* callbacks, VkCommandPool* pool) {
  return create_child(device, callbacks, pool, from_handle(device)->allocator(callbacks));
}

void entry::DestroyCommandPool(VkDevice device, VkCommandPool pool, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pool);
}

VkResult entry::ResetCommandPool(VkDevice, VkCommandPool pool, VkCommandPoolResetFlags flags) {
  from_handle(pool)->reset((flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

void entry::TrimCommandPool(VkDevice, VkCommandPool pool, VkCommandPoolTrimFlags) { from_handle(pool)->trim(); }

VkResult entry::AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                       VkCommandBuffer* buffers) {
  const std::span handles(buffers, info->commandBufferCount);
  std::ranges::fill(handles, VK_NULL_HANDLE);
  try {
    for (VkCommandBuffer& handle : handles)
      handle = to_handle(from_handle(info->commandPool)->allocate(*from_handle(device)));
  } catch (...) {
    FreeCommandBuffers(device, info->commandPool, info->commandBufferCount, buffers);
    std::ranges::fill(handles, VK_NULL_HANDLE);
    throw;
  }
  return VK_SUCCESS;
}

void entry::FreeCommandBuffers(VkDevice, VkCommandPool pool, uint32_t count, const VkCommandBuffer* buffers) {
  for (VkCommandBuffer buffer : std::span(buffers, count)) from_handle(pool)->free(from_handle(buffer));
}

}  // namespace scoria::icd
