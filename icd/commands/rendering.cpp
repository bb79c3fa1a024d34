// Dynamic rendering, which every render pass instance goes through.
#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "icd/base/entry.h"
#include "icd/commands/compressed_blocks.h"
#include "icd/pass/rate_map.h"
#include "icd/recording/executor.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

bool shaders_can_read(VkImageLayout layout) {
  switch (layout) {
    case VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL:
      return false;
    default:
      return true;
  }
}

// A suspended instance stores everything and resolves nothing, and the one that resumes it loads everything.
raster::Attachment make_attachment(const VkRenderingAttachmentInfo* info, VkImageAspectFlags aspect,
                                   const VkRenderingInfo& rendering) {
  const VkRenderingFlags flags = rendering.flags;
  raster::Attachment attachment;
  if (!info || !info->imageView) return attachment;
  attachment.surface = from_handle(info->imageView)->surface(aspect);
  if (!attachment.surface.base) return attachment;
  attachment.readable = shaders_can_read(info->imageLayout);
  attachment.may_be_input = from_handle(from_handle(info->imageView)->image())->may_be_input();
  attachment.clear = info->clearValue;
  const auto* expansion = find_in_chain<VkMultisampledRenderToSingleSampledInfoEXT>(rendering.pNext);
  if (expansion && expansion->multisampledRenderToSingleSampledEnable && attachment.surface.samples == 1) {
    attachment.tile_samples =
        std::bit_floor(std::clamp<uint32_t>(expansion->rasterizationSamples, 1, jit::kMaxSamples));
    attachment.resolve_mode = info->resolveMode;
  }

  if (!(flags & VK_RENDERING_RESUMING_BIT)) {
    if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) attachment.load = raster::Load::Clear;
    if (info->loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE) attachment.load = raster::Load::Discard;
  }
  if (flags & VK_RENDERING_SUSPENDING_BIT) return attachment;

  attachment.store = info->storeOp != VK_ATTACHMENT_STORE_OP_DONT_CARE;
  if (info->resolveMode != VK_RESOLVE_MODE_NONE && info->resolveImageView && attachment.tile_samples == 0) {
    attachment.resolve = from_handle(info->resolveImageView)->surface(aspect);
    if (attachment.resolve.base) attachment.resolve_mode = info->resolveMode;
  }
  return attachment;
}

void record_attachment_views(VkCommandBuffer commands, const VkRenderingInfo& info) {
  const auto view_of = [](const VkRenderingAttachmentInfo* attachment) {
    return attachment ? from_handle(attachment->imageView) : nullptr;
  };
  AttachmentViews views{};
  for (uint32_t i = 0; i < info.colorAttachmentCount; ++i) views[i] = view_of(&info.pColorAttachments[i]);
  views[jit::kMaxColorAttachments] = view_of(info.pDepthAttachment);
  views[jit::kMaxColorAttachments + 1] = view_of(info.pStencilAttachment);
  record(commands, [views](Executor& executor) { executor.state().attachment_views = views; });
}

}  // namespace

void entry::CmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo* info) {
  if (info->colorAttachmentCount > jit::kMaxColorAttachments) {
    throw Error(VK_ERROR_UNKNOWN, "vkCmdBeginRendering has more colour attachments than maxColorAttachments");
  }
  auto* targets = from_handle(commands)->arena().make<raster::RenderTargets>();
  targets->area = info->renderArea;
  const auto* group = find_in_chain<VkDeviceGroupRenderPassBeginInfo>(info->pNext);
  if (group && group->deviceRenderAreaCount != 0) targets->area = group->pDeviceRenderAreas[0];
  targets->layers = info->viewMask != 0 ? 1 : info->layerCount;
  targets->view_mask = info->viewMask;
  targets->resumes = (info->flags & VK_RENDERING_RESUMING_BIT) != 0;
  targets->suspends = (info->flags & VK_RENDERING_SUSPENDING_BIT) != 0;
  for (uint32_t i = 0; i < info->colorAttachmentCount; ++i) {
    targets->colors[i] = make_attachment(&info->pColorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, *info);
  }
  targets->depth = make_attachment(info->pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, *info);
  targets->stencil = make_attachment(info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, *info);
  targets->rates = make_rate_map(*info, from_handle(commands)->arena());
  record_attached_blocks(commands, *info);
  if (is_observed()) record_attachment_views(commands, *info);
  record(commands, [targets](Executor& executor) { executor.begin_rendering(*targets); });
}

void entry::CmdEndRendering(VkCommandBuffer commands) {
  record(commands, [](Executor& executor) { executor.end_rendering(); });
}

void entry::CmdEndRendering2KHR(VkCommandBuffer commands, const VkRenderingEndInfoKHR*) { CmdEndRendering(commands); }

void entry::CmdClearAttachments(VkCommandBuffer commands, uint32_t attachment_count,
                                const VkClearAttachment* attachments, uint32_t rect_count, const VkClearRect* rects) {
  const std::span cleared = from_handle(commands)->copy(attachments, attachment_count);
  const std::span areas = from_handle(commands)->copy(rects, rect_count);
  record(commands, [=](Executor& executor) {
    for (const VkClearAttachment& attachment : cleared) {
      for (const VkClearRect& area : areas) executor.clear_attachment(attachment, area);
    }
  });
}

void entry::CmdSetRenderingAttachmentLocations(VkCommandBuffer commands,
                                               const VkRenderingAttachmentLocationInfo* info) {
  std::array<uint32_t, jit::kMaxColorAttachments> locations;
  std::iota(locations.begin(), locations.end(), 0u);
  if (info->pColorAttachmentLocations) {
    std::copy_n(info->pColorAttachmentLocations, std::min(info->colorAttachmentCount, jit::kMaxColorAttachments),
                locations.begin());
  }
  record_state(commands, [=](DrawState& state) { std::ranges::copy(locations, state.blend.locations); });
}

// Shaders read input attachments through their descriptors, which name the image whatever its index.
void entry::CmdSetRenderingInputAttachmentIndices(VkCommandBuffer, const VkRenderingInputAttachmentIndexInfo*) {}

}  // namespace scoria::icd
