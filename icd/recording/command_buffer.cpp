#include "icd/recording/command_buffer.h"

#include "icd/base/entry.h"
#include "icd/recording/executor.h"

namespace scoria::icd {
namespace {

// Most command buffers hold a few commands, and applications keep many.
constexpr size_t kBlockBytes = size_t{16} * 1024;

}  // namespace

CommandBuffer::CommandBuffer(Device& device, const VkAllocationCallbacks* callbacks, size_t index_in_pool)
    : device_(device), arena_(kBlockBytes, callbacks), index_in_pool_(index_in_pool) {}

void CommandBuffer::reset(bool release_memory) noexcept {
  if (release_memory) {
    arena_.release();
  } else {
    arena_.reset();
  }
  first_ = nullptr;
  stretch_ = tail_ = &first_;
  stretch_draws_ = stretch_vertices_ = stretch_settings_ = 0;
  settings_ = {};
  status_ = VK_SUCCESS;
  pass_progress_ = {};
  pushed_descriptors_ = {};
}

// Takes the open stretch out of the list, and puts one command in its place.
void CommandBuffer::wrap_stretch() {
  const Command** const room = arena_.allocate_array<const Command*>(stretch_settings_);
  size_t count = 0;
  for (const Command* command = *stretch_; command; command = command->next) {
    if (command->lasts) room[count++] = command;
  }
  arena_.shrink_last(static_cast<void*>(room), count * sizeof(const Command*));
  const std::span settings(room, count);
  const DrawStretch stretch{*stretch_, settings, stretch_draws_, stretch_vertices_};
  const auto body = [stretch](Executor& executor) { executor.draw_stretch(stretch); };
  using Wrapper = Closure<decltype(body)>;
  *stretch_ = arena_.make<Wrapper>(Command{&Wrapper::invoke}, body);
  tail_ = &(*stretch_)->next;
}

void CommandBuffer::execute(Executor& executor) const { Command::run_list(first_, executor); }

// What a secondary command buffer inherits is already in the executor when it runs.
VkResult entry::BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo*) {
  from_handle(commands)->reset(false);
  return VK_SUCCESS;
}

VkResult entry::EndCommandBuffer(VkCommandBuffer commands) {
  from_handle(commands)->end_stretch();
  return from_handle(commands)->status();
}

VkResult entry::ResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags) {
  from_handle(commands)->reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

}  // namespace scoria::icd
