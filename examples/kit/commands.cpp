#include "examples/kit/commands.h"

namespace kit {
namespace {

VkRenderingAttachmentInfo attachment_info(const Attachment& attachment) {
  const bool resolves = attachment.resolve.handle != VK_NULL_HANDLE;
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = attachment.image.view,
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .resolveMode = resolves ? attachment.resolve_mode : VK_RESOLVE_MODE_NONE,
          .resolveImageView = attachment.resolve.view,
          .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = attachment.load,
          .storeOp = attachment.store,
          .clearValue = attachment.clear};
}

}  // namespace

Commands::Commands(const Device& device) : device_(device) {
  const VkCommandPoolCreateInfo pool_info{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                          .queueFamilyIndex = device.queue_family()};
  check(vkCreateCommandPool(device, &pool_info, nullptr, &pool_), "vkCreateCommandPool");
  pool_owner_ = make_owner([this] { vkDestroyCommandPool(device_, pool_, nullptr); });
  const VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device, &info, &handle_), "vkAllocateCommandBuffers");
  const VkFenceCreateInfo fence_info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  check(vkCreateFence(device, &fence_info, nullptr, &fence_), "vkCreateFence");
  fence_owner_ = make_owner([this] { vkDestroyFence(device_, fence_, nullptr); });
  start_recording();
}

void Commands::start_recording() {
  const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(vkBeginCommandBuffer(handle_, &info), "vkBeginCommandBuffer");
}

void Commands::begin(const Pass& pass, VkRenderingFlags flags) {
  const auto use = [this](const Attachment& attachment) {
    keep(attachment.image.owner);
    keep(attachment.resolve.owner);
    return attachment_info(attachment);
  };
  std::vector<VkRenderingAttachmentInfo> colors;
  colors.reserve(pass.colors.size());
  for (const Attachment& color : pass.colors) colors.push_back(use(color));
  const VkRenderingAttachmentInfo depth = use(pass.depth);
  const VkImageAspectFlags aspects = pass.depth.image.aspects;
  const ImageDesc& shape = pass.shape();
  const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                             .pNext = pass.next,
                             .flags = flags,
                             .renderArea = {{0, 0}, {shape.width, shape.height}},
                             .layerCount = shape.layers,
                             .viewMask = pass.view_mask,
                             .colorAttachmentCount = static_cast<uint32_t>(colors.size()),
                             .pColorAttachments = colors.data(),
                             .pDepthAttachment = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0 ? &depth : nullptr,
                             .pStencilAttachment = (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0 ? &depth : nullptr};
  const VkViewport viewport{0, 0, static_cast<float>(shape.width), static_cast<float>(shape.height), 0, 1};
  vkCmdSetViewport(handle_, 0, 1, &viewport);
  vkCmdSetScissor(handle_, 0, 1, &info.renderArea);
  vkCmdBeginRendering(handle_, &info);
}

void Commands::end() {
  vkCmdEndRendering(handle_);
  barrier();
}

void Commands::barrier() {
  const VkMemoryBarrier memory{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                               .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                               .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(handle_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr, 0,
                       nullptr);
}

void Commands::bind(const Pipeline& pipeline) {
  keep(pipeline.owner);
  layout_ = pipeline.layout;
  vkCmdBindPipeline(handle_, pipeline.bind_point, pipeline);
  if (pipeline.set != VK_NULL_HANDLE) {
    vkCmdBindDescriptorSets(handle_, pipeline.bind_point, layout_, 0, 1, &pipeline.set, 0, nullptr);
  }
}

void Commands::bind_vertices(const Buffer& buffer, uint32_t binding, VkDeviceSize offset) {
  keep(buffer.owner);
  vkCmdBindVertexBuffers(handle_, binding, 1, &buffer.handle, &offset);
}

void Commands::bind_indices(const Buffer& buffer, VkIndexType type, VkDeviceSize offset) {
  keep(buffer.owner);
  vkCmdBindIndexBuffer(handle_, buffer, offset, type);
}

void Commands::submit() {
  barrier();
  check(vkEndCommandBuffer(handle_), "vkEndCommandBuffer");
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &handle_};
  check(vkQueueSubmit(device_.queue(), 1, &info, fence_), "vkQueueSubmit");
  check(vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX), "vkWaitForFences");
  check(vkResetFences(device_, 1, &fence_), "vkResetFences");
  check(vkResetCommandPool(device_, pool_, 0), "vkResetCommandPool");
  kept_.clear();
  start_recording();
}

void run(const Device& device, const Recorder& record) {
  Commands commands(device);
  record(commands);
  commands.submit();
}

}  // namespace kit
