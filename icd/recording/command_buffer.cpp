#include "icd/recording/command_buffer.h"

#include "icd/base/entry.h"

namespace scoria::icd {
namespace {

// Most command buffers hold a few commands, and applications keep many.
constexpr size_t kBlockBytes = size_t{16} * 1024;

}  // namespace

CommandBuffer::CommandBuffer(const VkAllocationCallbacks* callbacks, size_t index_in_pool)
    : arena_(kBlockBytes, callbacks), index_in_pool_(index_in_pool) {}

void CommandBuffer::reset(bool release_memory) noexcept {
  if (release_memory) {
    arena_.release();
  } else {
    arena_.reset();
  }
  first_ = nullptr;
  tail_ = &first_;
  status_ = VK_SUCCESS;
  pass_progress_ = {};
  pushed_descriptors_ = {};
}

// What a secondary command buffer inherits is already in the executor when it runs.
VkResult entry::BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo*) {
  from_handle(commands)->reset(false);
  return VK_SUCCESS;
}

VkResult entry::EndCommandBuffer(VkCommandBuffer commands) { return from_handle(commands)->status(); }

VkResult entry::ResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags) {
  from_handle(commands)->reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

}  // namespace scoria::icd
