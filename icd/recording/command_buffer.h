// A command buffer: closures in an arena, which a queue later runs in order.
#pragma once

#include <array>
#include <span>
#include <type_traits>

#include "core/base/arena.h"
#include "icd/base/object.h"
#include "icd/pipeline/bind_point.h"
#include "icd/recording/replay.h"

namespace scoria::icd {

// Names the state that a command sets. Commands with equal keys set the same state, and read none.
struct SettingKey {
  enum Kind : uint8_t { None, Pipeline, Set, PushConstants, VertexBuffer, IndexBuffer, Viewports, Scissors };

  SettingKey(Kind kind = None, uint64_t detail = 0)
      : bits(detail << 4 | kind) {}  // NOLINT(google-explicit-constructor)

  uint64_t bits;
};

class CommandBuffer : public Object {
 public:
  CommandBuffer(Device& device, const VkAllocationCallbacks* callbacks, size_t index_in_pool);

  Device& device() const { return device_; }

  // `body` takes an Executor& or nothing, and runs on the queue's thread each time the buffer is executed. It captures
  // by value, and what it points to is an object or a copy(). Earlier work may not have ended: see Executor. If it
  // throws, the device is lost.
  template <typename Body>
  void record(const Body& body) {
    end_stretch();
    append(body);
    stretch_ = tail_;
  }

  // `body` takes a Replay&, and only sets its state. It may run on any thread, and more than once.
  template <typename Body>
  void record_setting(SettingKey key, const Body& body) {
    Command& command = append(body);
    command.lasts = true;
    ++stretch_settings_;
    if (key.bits == SettingKey::None) return;
    auto& [known, earlier] = settings_[key.bits * 0x9e3779b97f4a7c15 >> 60];
    if (known == key.bits) earlier->lasts = false;
    known = key.bits;
    earlier = &command;
  }

  // `body` takes a Replay&, and only draws, with so many vertices in all.
  template <typename Body>
  void record_draw(uint64_t vertices, const Body& body) {
    if (vertices > kMostStretchVertices) return record(body);
    append(body);
    stretch_vertices_ += static_cast<uint32_t>(vertices);
    if (++stretch_draws_ == kMostStretchDraws || stretch_vertices_ >= kMostStretchVertices) end_stretch();
  }

  void end_stretch() {
    if (stretch_draws_ >= kFewestStretchDraws) wrap_stretch();
    stretch_ = tail_;
    stretch_draws_ = stretch_vertices_ = stretch_settings_ = 0;
  }

  // Memory that lives until the buffer is reset.
  Arena& arena() { return arena_; }
  template <typename T>
  std::span<T> copy(const T* items, size_t count) {
    return arena_.copy_array(items, count);
  }

  void execute(Executor& executor) const;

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
  // A stretch is about as long as one of a pass's jobs.
  static constexpr uint32_t kFewestStretchDraws = 8;
  static constexpr uint32_t kMostStretchDraws = 128;
  static constexpr uint32_t kMostStretchVertices = 6144;
  static constexpr size_t kPrefetchDistance = 1024;

  // The second parameter lets Executor be incomplete here.
  template <typename Body, typename Queue = Executor>
  struct Closure : Command {
    Body body;

    static void invoke(const Command& command, Replay& replay) {
      const Body& body = static_cast<const Closure&>(command).body;
      if constexpr (std::is_invocable_v<const Body&>) {
        body();
      } else if constexpr (std::is_invocable_v<const Body&, Replay&>) {
        body(replay);
      } else {
        body(static_cast<Queue&>(replay));
      }
    }
  };

  template <typename Body>
  Command& append(const Body& body) {
    auto* command = arena_.make<Closure<Body>>(Command{&Closure<Body>::invoke}, body);
    // Workers have read this memory since it was last written.
    __builtin_prefetch(reinterpret_cast<std::byte*>(command) + kPrefetchDistance, 1);
    __builtin_prefetch(reinterpret_cast<std::byte*>(command) + kPrefetchDistance + 64, 1);
    *tail_ = command;
    tail_ = &command->next;
    return *command;
  }

  void wrap_stretch();

  Device& device_;
  Arena arena_;
  Command* first_ = nullptr;
  Command** tail_ = &first_;
  Command** stretch_ = &first_;  // the link to the first command of the open stretch
  uint32_t stretch_draws_ = 0;
  uint32_t stretch_vertices_ = 0;
  uint32_t stretch_settings_ = 0;
  std::array<std::pair<uint64_t, Command*>, 16> settings_{};  // the last command for some keys
  VkResult status_ = VK_SUCCESS;
  size_t index_in_pool_;
  PassProgress pass_progress_;
  ByBindPoint<std::span<const std::byte>> pushed_descriptors_;
};

template <typename Body>
void record(VkCommandBuffer commands, const Body& body) {
  from_handle(commands)->record(body);
}

template <typename Body>
void record_setting(VkCommandBuffer commands, SettingKey key, const Body& body) {
  from_handle(commands)->record_setting(key, body);
}

}  // namespace scoria::icd
