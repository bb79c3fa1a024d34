// A command buffer: closures in an arena, which a queue later runs in order.
#pragma once

#include <span>
#include <type_traits>

#include "core/base/arena.h"
#include "icd/base/object.h"
#include "icd/pipeline/bind_point.h"

namespace scoria::icd {

class Executor;

class CommandBuffer : public Object {
 public:
  CommandBuffer(const VkAllocationCallbacks* callbacks, size_t index_in_pool);

  // `body` takes an Executor& or nothing, and runs on the queue's thread each time the buffer is executed. It captures
  // by value, and what it points to is an object or a copy(). Commands outside a render pass run one after another,
  // each to completion. If one throws, the device is lost.
  template <typename Body>
  void record(const Body& body) {
    auto* command = arena_.make<Closure<Body>>(Command{&Closure<Body>::invoke, nullptr}, body);
    *tail_ = command;
    tail_ = &command->next;
  }

  // Memory that lives until the buffer is reset.
  Arena& arena() { return arena_; }
  template <typename T>
  std::span<T> copy(const T* items, size_t count) {
    return arena_.copy_array(items, count);
  }

  void execute(Executor& executor) const {
    for (const Command* command = first_; command; command = command->next) command->run(*command, executor);
  }

  // Keeps the first failure for vkEndCommandBuffer.
  void fail(VkResult result) noexcept {
    if (status_ == VK_SUCCESS) status_ = result;
  }
  VkResult status() const { return status_; }
  void reset(bool release_memory) noexcept;

  size_t& index_in_pool() { return index_in_pool_; }

  // The render pass instance that is being recorded, if it was begun with a VkRenderPass.
  struct PassProgress {
    const RenderPass* pass = nullptr;
    uint32_t subpass = 0;
    std::span<const VkImageView> views;
    std::span<const VkClearValue> clear_values;
    VkRect2D area{};
    uint32_t layers = 1;
    VkExtent2D framebuffer{};
  };
  PassProgress& pass_progress() { return pass_progress_; }

  // The memory of the latest push descriptors, which the next push starts from.
  std::span<const std::byte>& pushed_descriptors(BindPoint point) { return pushed_descriptors_[point]; }

 private:
  struct Command {
    void (*run)(const Command& command, Executor& executor);
    Command* next;
  };

  template <typename Body>
  struct Closure : Command {
    Body body;

    static void invoke(const Command& command, Executor& executor) {
      if constexpr (std::is_invocable_v<const Body&, Executor&>) {
        static_cast<const Closure&>(command).body(executor);
      } else {
        static_cast<const Closure&>(command).body();
      }
    }
  };

  Arena arena_;
  Command* first_ = nullptr;
  Command** tail_ = &first_;
  VkResult status_ = VK_SUCCESS;
  size_t index_in_pool_;
  PassProgress pass_progress_;
  ByBindPoint<std::span<const std::byte>> pushed_descriptors_;
};

template <typename Body>
void record(VkCommandBuffer commands, const Body& body) {
  from_handle(commands)->record(body);
}

}  // namespace scoria::icd
