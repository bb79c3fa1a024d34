// Render pass objects and framebuffers. A subpass runs as one dynamic rendering instance, so a render pass only works
// out in which subpass each attachment is loaded and after which it is stored.
#pragma once

#include <span>
#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

struct AttachmentReference {
  uint32_t index = VK_ATTACHMENT_UNUSED;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  bool first_use = false;  // in every view of the subpass
  bool last_use = false;
  bool also_input = false;

  bool used() const { return index != VK_ATTACHMENT_UNUSED; }
};

// A load operation that the subpass's own instance cannot do: the subpass does not render to the attachment, or some
// of its views have used it before.
struct SeparateLoad {
  uint32_t index;
  uint32_t view_mask;
};

struct Subpass {
  uint32_t view_mask = 0;
  std::vector<AttachmentReference> inputs;
  std::vector<AttachmentReference> colors;
  std::vector<AttachmentReference> resolves;  // none, or one for each colour
  AttachmentReference depth_stencil;
  AttachmentReference depth_stencil_resolve;
  VkResolveModeFlagBits depth_resolve_mode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencil_resolve_mode = VK_RESOLVE_MODE_NONE;
  VkSampleCountFlagBits tile_samples = VK_SAMPLE_COUNT_1_BIT;  // for the attachments that have only one
  AttachmentReference shading_rates;
  VkExtent2D rate_texel_size{};
  AttachmentReference densities;
  std::vector<SeparateLoad> separate_loads;
};

class RenderPass : public Object {
 public:
  explicit RenderPass(const VkRenderPassCreateInfo& info);
  explicit RenderPass(const VkRenderPassCreateInfo2& info);

  const VkAttachmentDescription& attachment(uint32_t index) const { return attachments_[index]; }
  size_t attachment_count() const { return attachments_.size(); }
  bool has_dependencies() const { return has_dependencies_; }
  // One past the last attachment that is cleared.
  size_t clear_value_count() const;
  // Throws Error if there is no such subpass.
  const Subpass& subpass(uint32_t index) const;

 private:
  template <typename Info>
  void read(const Info& info);
  void plan_loads();
  void plan_stores();

  std::vector<VkAttachmentDescription> attachments_;
  std::vector<Subpass> subpasses_;
  bool has_dependencies_ = false;
};

class Framebuffer : public Object {
 public:
  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  // Empty in an imageless framebuffer.
  std::span<const VkImageView> views() const { return views_; }
  VkExtent2D extent() const { return extent_; }
  uint32_t layers() const { return layers_; }

 private:
  std::vector<VkImageView> views_;
  VkExtent2D extent_;
  uint32_t layers_;
};

}  // namespace scoria::icd
