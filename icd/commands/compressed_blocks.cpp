#include "icd/commands/compressed_blocks.h"

#include "icd/base/chain.h"
#include "icd/recording/executor.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {

void record_zeroed_blocks(VkCommandBuffer commands, VkImage image, VkImageLayout old_layout) {
  if (old_layout != VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT) return;
  record(commands, [=](Executor& executor) {
    executor.await_issued();
    decode_zeroed_blocks(*from_handle(image), old_layout);
  });
}

void record_attached_blocks(VkCommandBuffer commands, const VkRenderingInfo& info) {
  const auto* group = find_in_chain<VkDeviceGroupRenderPassBeginInfo>(info.pNext);
  const VkRect2D area = group && group->deviceRenderAreaCount != 0 ? group->pDeviceRenderAreas[0] : info.renderArea;
  const auto attach = [&](VkImageView handle) {
    const BlockView* view = handle ? from_handle(handle)->blocks() : nullptr;
    if (view) record(commands, [view, area](Executor& executor) { executor.block_writes().attach(*view, area); });
  };
  for (const VkRenderingAttachmentInfo& color : std::span(info.pColorAttachments, info.colorAttachmentCount)) {
    attach(color.imageView);
    if (color.imageView && color.resolveMode != VK_RESOLVE_MODE_NONE) attach(color.resolveImageView);
  }
}

}  // namespace scoria::icd
