// A primary command buffer. It converts to VkCommandBuffer, so draws and dispatches are plain vkCmd calls.
#pragma once

#include <vector>

#include "examples/kit/pass.h"
#include "examples/kit/pipeline.h"

namespace kit {

// Whatever is given to a member function stays alive until the commands have run.
class Commands {
 public:
  // Ready to record.
  explicit Commands(const Device& device);
  Commands(const Commands&) = delete;
  Commands& operator=(const Commands&) = delete;

  operator VkCommandBuffer() const { return handle_; }

  // Begins rendering, with the viewport and scissor on the whole pass.
  void begin(const Pass& pass, VkRenderingFlags flags = 0);
  // Ends rendering, then barrier().
  void end();
  // Orders everything recorded so far before all later commands and before the host's reads.
  void barrier();
  // Binds the pipeline and its descriptor set.
  void bind(const Pipeline& pipeline);
  void bind_vertices(const Buffer& buffer, uint32_t binding = 0, VkDeviceSize offset = 0);
  void bind_indices(const Buffer& buffer, VkIndexType type = VK_INDEX_TYPE_UINT32, VkDeviceSize offset = 0);
  // Sets push constants for the pipeline that was bound last.
  template <class T>
  void push(const T& value, uint32_t offset = 0) {
    static_assert(sizeof(T) <= kPushConstantBytes && sizeof(T) % 4 == 0);
    vkCmdPushConstants(handle_, layout_, VK_SHADER_STAGE_ALL, offset, sizeof(T), &value);
  }
  void keep(Owner owner) { kept_.push_back(std::move(owner)); }

  // Submits, waits, and starts a new recording.
  void submit();

 private:
  void start_recording();

  const Device& device_;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer handle_ = VK_NULL_HANDLE;
  VkFence fence_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  std::vector<Owner> kept_;
  Owner pool_owner_;
  Owner fence_owner_;
};

using Recorder = std::function<void(Commands&)>;

// Records, submits and waits.
void run(const Device& device, const Recorder& record);

}  // namespace kit
