// The attachments of one dynamic render pass, and what happens to them at its start and end.
#pragma once

#include <vector>

#include "examples/kit/resources.h"

namespace kit {

struct Attachment {
  Image image{};
  VkClearValue clear{};
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
  Image resolve{};
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_AVERAGE_BIT;
};

struct Pass {
  std::vector<Attachment> colors{};
  // Serves as the stencil attachment too, if its format has that aspect.
  Attachment depth{};
  uint32_t view_mask = 0;
  // Chained to the VkRenderingInfo.
  const void* next = nullptr;

  // The size, layers and samples of the first attachment, which are those of the pass.
  const ImageDesc& shape() const { return colors.empty() ? depth.image.desc : colors[0].image.desc; }
  // Where the colour of an attachment ends up: its resolve image if it has one.
  const Image& color(size_t index = 0) const {
    const Attachment& attachment = colors.at(index);
    return attachment.resolve.handle != VK_NULL_HANDLE ? attachment.resolve : attachment.image;
  }
};

struct PassDesc {
  uint32_t width = 1;
  uint32_t height = 1;
  // VK_FORMAT_UNDEFINED leaves the attachment out.
  VkFormat color = VK_FORMAT_R8G8B8A8_UNORM;
  VkFormat depth = VK_FORMAT_UNDEFINED;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkClearColorValue clear{};
  // Whether a multisampled colour attachment gets an image to be averaged into.
  bool resolve = true;
  // Whether only color() is stored, and not the depth or the samples behind it.
  bool transient = false;
};

// A pass with new images. It clears depth to 1 and stencil to 0.
Pass make_pass(const Device& device, const PassDesc& desc);

}  // namespace kit
