#include "icd/pass/render_pass.h"

#include <algorithm>
#include <string>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "shader_jit/abi/fragment.h"

namespace scoria::icd {
namespace {

template <typename Reference>
AttachmentReference read_reference(const Reference* reference, size_t attachment_count) {
  if (!reference || reference->attachment == VK_ATTACHMENT_UNUSED) return {};
  if (reference->attachment >= attachment_count) {
    throw Error(VK_ERROR_UNKNOWN, "a subpass names an attachment that its render pass lacks");
  }
  // One layout stands for both aspects. It only tells whether shaders may read the attachment.
  if constexpr (requires { reference->pNext; }) {
    const auto* stencil = find_in_chain<VkAttachmentReferenceStencilLayout>(reference->pNext);
    if (stencil && stencil->stencilLayout != VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL &&
        stencil->stencilLayout != VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL) {
      return {reference->attachment, stencil->stencilLayout};
    }
  }
  return {reference->attachment, reference->layout};
}

template <typename Reference>
std::vector<AttachmentReference> read_references(const Reference* references, uint32_t count, size_t attachment_count) {
  std::vector<AttachmentReference> result;
  for (uint32_t i = 0; references && i < count; ++i) result.push_back(read_reference(references + i, attachment_count));
  return result;
}

bool is_cleared(const VkAttachmentDescription& attachment) {
  return attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR || attachment.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
}

bool overwritten_by_resolve(const Subpass& subpass, uint32_t attachment) {
  for (size_t i = 0; i < subpass.resolves.size(); ++i) {
    if (subpass.resolves[i].index == attachment && subpass.colors[i].used()) return true;
  }
  return false;
}

// `visit` takes each reference in use, and whether the subpass renders to it.
template <typename Visit>
void for_each_use(Subpass& subpass, const Visit& visit) {
  const auto visit_used = [&](std::span<AttachmentReference> references, bool rendered) {
    for (AttachmentReference& reference : references) {
      if (reference.used()) visit(reference, rendered);
    }
  };
  visit_used(subpass.colors, true);
  visit_used({&subpass.depth_stencil, 1}, true);
  visit_used(subpass.inputs, false);
  visit_used({&subpass.shading_rates, 1}, false);
  visit_used(subpass.resolves, false);
  visit_used({&subpass.depth_stencil_resolve, 1}, false);
}

}  // namespace

template <typename Info>
void RenderPass::read(const Info& info) {
  has_dependencies_ = info.dependencyCount != 0;
  for (const auto& given : std::span(info.pAttachments, info.attachmentCount)) {
    attachments_.push_back({given.flags, given.format, given.samples, given.loadOp, given.storeOp, given.stencilLoadOp,
                            given.stencilStoreOp, given.initialLayout, given.finalLayout});
  }
  for (const auto& given : std::span(info.pSubpasses, info.subpassCount)) {
    if (given.colorAttachmentCount > jit::kMaxColorAttachments) {
      throw Error(VK_ERROR_UNKNOWN, "a subpass has more colour attachments than maxColorAttachments");
    }
    Subpass& subpass = subpasses_.emplace_back();
    subpass.inputs = read_references(given.pInputAttachments, given.inputAttachmentCount, attachments_.size());
    subpass.colors = read_references(given.pColorAttachments, given.colorAttachmentCount, attachments_.size());
    subpass.resolves = read_references(given.pResolveAttachments, given.colorAttachmentCount, attachments_.size());
    subpass.depth_stencil = read_reference(given.pDepthStencilAttachment, attachments_.size());
    if (const auto* map = find_in_chain<VkRenderPassFragmentDensityMapCreateInfoEXT>(info.pNext)) {
      subpass.densities = read_reference(&map->fragmentDensityMapAttachment, attachments_.size());
    }
  }
}

RenderPass::RenderPass(const VkRenderPassCreateInfo& info) {
  read(info);
  if (const auto* multiview = find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext)) {
    for (uint32_t i = 0; i < std::min(multiview->subpassCount, info.subpassCount); ++i) {
      subpasses_[i].view_mask = multiview->pViewMasks[i];
    }
  }
  plan_loads();
  plan_stores();
}

RenderPass::RenderPass(const VkRenderPassCreateInfo2& info) {
  read(info);
  for (uint32_t i = 0; i < info.subpassCount; ++i) {
    Subpass& subpass = subpasses_[i];
    subpass.view_mask = info.pSubpasses[i].viewMask;
    if (const auto* rates = find_in_chain<VkFragmentShadingRateAttachmentInfoKHR>(info.pSubpasses[i].pNext)) {
      subpass.shading_rates = read_reference(rates->pFragmentShadingRateAttachment, attachments_.size());
      subpass.rate_texel_size = rates->shadingRateAttachmentTexelSize;
    }
    if (const auto* resolve = find_in_chain<VkSubpassDescriptionDepthStencilResolve>(info.pSubpasses[i].pNext)) {
      subpass.depth_stencil_resolve = read_reference(resolve->pDepthStencilResolveAttachment, attachments_.size());
      subpass.depth_resolve_mode = resolve->depthResolveMode;
      subpass.stencil_resolve_mode = resolve->stencilResolveMode;
    }
    const auto* expansion = find_in_chain<VkMultisampledRenderToSingleSampledInfoEXT>(info.pSubpasses[i].pNext);
    if (expansion && expansion->multisampledRenderToSingleSampledEnable) {
      subpass.tile_samples = expansion->rasterizationSamples;
    }
  }
  plan_loads();
  plan_stores();
}

void RenderPass::plan_loads() {
  std::vector<uint32_t> used_views(attachments_.size());
  for (Subpass& subpass : subpasses_) {
    const uint32_t views = subpass.view_mask != 0 ? subpass.view_mask : 1;
    for_each_use(subpass, [&](AttachmentReference& reference, bool rendered) {
      const uint32_t fresh = views & ~used_views[reference.index];
      used_views[reference.index] |= views;
      reference.also_input = std::ranges::count(subpass.inputs, reference.index, &AttachmentReference::index) != 0;
      reference.first_use = rendered && fresh == views;

      if (is_cleared(attachments_[reference.index]) && fresh != 0 && !reference.first_use &&
          !overwritten_by_resolve(subpass, reference.index)) {
        subpass.separate_loads.push_back({reference.index, fresh & subpass.view_mask});
      }
    });
  }
}

void RenderPass::plan_stores() {
  std::vector<bool> used_later(attachments_.size());
  for (auto subpass = subpasses_.rbegin(); subpass != subpasses_.rend(); ++subpass) {
    for_each_use(*subpass, [&](AttachmentReference& reference, bool) {
      // Through an alias, a later subpass may read what this one leaves.
      const bool aliased = (attachments_[reference.index].flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT) != 0;
      reference.last_use = !used_later[reference.index] && !aliased;
    });
    for_each_use(*subpass, [&](AttachmentReference& reference, bool) { used_later[reference.index] = true; });
  }
}

size_t RenderPass::clear_value_count() const {
  return static_cast<size_t>(attachments_.rend() -
                             std::find_if(attachments_.rbegin(), attachments_.rend(), is_cleared));
}

const Subpass& RenderPass::subpass(uint32_t index) const {
  if (index >= subpasses_.size())
    throw Error(VK_ERROR_UNKNOWN, "the render pass has no subpass " + std::to_string(index));
  return subpasses_[index];
}

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info) : extent_{info.width, info.height}, layers_(info.layers) {
  if (!(info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT))
    views_.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
}

VkResult entry::CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info,
                                 const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
  return create_child(device, callbacks, pass, *info);
}

VkResult entry::CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                                  const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
  return create_child(device, callbacks, pass, *info);
}

void entry::DestroyRenderPass(VkDevice device, VkRenderPass pass, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pass);
}

VkResult entry::CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkFramebuffer* framebuffer) {
  return create_child(device, callbacks, framebuffer, *info);
}

void entry::DestroyFramebuffer(VkDevice device, VkFramebuffer framebuffer, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, framebuffer);
}

void entry::GetRenderAreaGranularity(VkDevice, VkRenderPass, VkExtent2D* granularity) { *granularity = {1, 1}; }

void entry::GetRenderingAreaGranularity(VkDevice, const VkRenderingAreaInfo*, VkExtent2D* granularity) {
  *granularity = {1, 1};
}

}  // namespace scoria::icd
