#include "examples/kit/pass.h"

namespace kit {

Pass make_pass(const Device& device, const PassDesc& desc) {
  const auto image = [&](VkFormat format, VkSampleCountFlagBits samples) {
    return make_image(device, {.format = format, .width = desc.width, .height = desc.height, .samples = samples});
  };
  const VkAttachmentStoreOp store = desc.transient ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE;
  Pass pass;
  if (desc.color != VK_FORMAT_UNDEFINED) {
    Attachment color{.image = image(desc.color, desc.samples), .clear = {.color = desc.clear}};
    if (desc.samples != VK_SAMPLE_COUNT_1_BIT && desc.resolve) {
      color.resolve = image(desc.color, VK_SAMPLE_COUNT_1_BIT);
      color.store = store;
    }
    pass.colors.push_back(color);
  }
  if (desc.depth != VK_FORMAT_UNDEFINED) {
    pass.depth = {.image = image(desc.depth, desc.samples), .clear = {.depthStencil = {1, 0}}, .store = store};
  }
  return pass;
}

}  // namespace kit
