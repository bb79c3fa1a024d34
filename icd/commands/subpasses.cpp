// Records each subpass of a render pass object as a dynamic rendering instance.
#include <algorithm>
#include <array>
#include <utility>

#include "core/format/format.h"
#include "icd/base/entry.h"
#include "icd/commands/barriers.h"
#include "icd/commands/compressed_blocks.h"
#include "icd/pass/rate_map.h"
#include "icd/pass/render_pass.h"
#include "icd/recording/command_buffer.h"
#include "icd/resource/image_view.h"
#include "shader_jit/abi/fragment.h"

namespace scoria::icd {
namespace {

using Progress = CommandBuffer::PassProgress;

VkRenderingAttachmentInfo describe(const Progress& progress, const AttachmentReference& reference,
                                   VkImageAspectFlags aspect) {
  auto info = make_structure<VkRenderingAttachmentInfo>();
  if (!reference.used()) return info;
  const VkAttachmentDescription& attachment = progress.pass->attachment(reference.index);
  if (!(format_info(attachment.format).aspects() & aspect)) return info;

  const bool stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
  info.imageView = progress.views[reference.index];
  info.imageLayout = reference.also_input ? VK_IMAGE_LAYOUT_GENERAL : reference.layout;
  if (reference.first_use) info.loadOp = stencil ? attachment.stencilLoadOp : attachment.loadOp;
  if (reference.last_use) info.storeOp = stencil ? attachment.stencilStoreOp : attachment.storeOp;
  if (reference.index < progress.clear_values.size()) info.clearValue = progress.clear_values[reference.index];
  return info;
}

// Without a target, the mode is that in which an attachment resolves into itself.
void add_resolve(VkRenderingAttachmentInfo& info, const Progress& progress, const AttachmentReference& target,
                 VkResolveModeFlagBits mode) {
  if (target.used()) info.resolveImageView = progress.views[target.index];
  info.resolveMode = mode;
}

void begin_instance(VkCommandBuffer commands, const Progress& progress, const Subpass& subpass) {
  std::array<VkRenderingAttachmentInfo, jit::kMaxColorAttachments> colors;
  for (size_t i = 0; i < subpass.colors.size(); ++i) {
    colors[i] = describe(progress, subpass.colors[i], VK_IMAGE_ASPECT_COLOR_BIT);
    if (!subpass.colors[i].used()) continue;
    const bool integer = format_info(progress.pass->attachment(subpass.colors[i].index).format).is_integer();
    add_resolve(colors[i], progress, subpass.resolves.empty() ? AttachmentReference{} : subpass.resolves[i],
                integer ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
  }
  VkRenderingAttachmentInfo depth = describe(progress, subpass.depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT);
  VkRenderingAttachmentInfo stencil = describe(progress, subpass.depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT);
  add_resolve(depth, progress, subpass.depth_stencil_resolve, subpass.depth_resolve_mode);
  add_resolve(stencil, progress, subpass.depth_stencil_resolve, subpass.stencil_resolve_mode);

  const FramebufferExtentInfo framebuffer{.extent = progress.framebuffer};
  auto densities = make_structure<VkRenderingFragmentDensityMapAttachmentInfoEXT>();
  densities.pNext = &framebuffer;
  if (subpass.densities.used()) densities.imageView = progress.views[subpass.densities.index];
  auto rates = make_structure<VkRenderingFragmentShadingRateAttachmentInfoKHR>();
  rates.pNext = &densities;
  if (subpass.shading_rates.used()) rates.imageView = progress.views[subpass.shading_rates.index];
  rates.shadingRateAttachmentTexelSize = subpass.rate_texel_size;
  auto expansion = make_structure<VkMultisampledRenderToSingleSampledInfoEXT>();
  expansion.pNext = &rates;
  expansion.multisampledRenderToSingleSampledEnable = subpass.tile_samples != VK_SAMPLE_COUNT_1_BIT;
  expansion.rasterizationSamples = subpass.tile_samples;
  const VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .pNext = &expansion,
      .renderArea = progress.area,
      .layerCount = progress.layers,
      .viewMask = subpass.view_mask,
      .colorAttachmentCount = static_cast<uint32_t>(subpass.colors.size()),
      .pColorAttachments = colors.data(),
      .pDepthAttachment = &depth,
      .pStencilAttachment = &stencil,
  };
  entry::CmdBeginRendering(commands, &info);
}

// A barrier decides so little that the dependencies are not told apart.
void record_dependencies(VkCommandBuffer commands, const RenderPass* pass) {
  constexpr VkPipelineStageFlags2 kAll = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  if (pass && pass->has_dependencies()) record_barrier(commands, kAll, kAll, 0);
}

void begin_subpass(VkCommandBuffer commands, const Progress& progress) {
  if (!progress.pass) throw Error(VK_ERROR_UNKNOWN, "vkCmdNextSubpass is called outside a render pass");
  const Subpass& subpass = progress.pass->subpass(progress.subpass);
  record_dependencies(commands, progress.pass);
  for (const SeparateLoad& load : subpass.separate_loads) {
    const AttachmentReference reference{.index = load.index, .first_use = true};
    begin_instance(commands, progress,
                   {.view_mask = load.view_mask, .colors = {reference}, .depth_stencil = reference});
    entry::CmdEndRendering(commands);
  }
  begin_instance(commands, progress, subpass);
}

}  // namespace

void entry::CmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo* info,
                                const VkSubpassBeginInfo*) {
  CommandBuffer& buffer = *from_handle(commands);
  const RenderPass& pass = *from_handle(info->renderPass);
  const Framebuffer& framebuffer = *from_handle(info->framebuffer);
  std::span<const VkImageView> views = framebuffer.views();
  if (const auto* given = find_in_chain<VkRenderPassAttachmentBeginInfo>(info->pNext); given && views.empty()) {
    auto* copy = buffer.arena().allocate_array<VkImageView>(given->attachmentCount);
    views = {copy, std::copy_n(given->pAttachments, given->attachmentCount, copy)};
  }
  if (views.size() < pass.attachment_count())
    throw Error(VK_ERROR_UNKNOWN, "a framebuffer lacks attachments of its render pass");

  for (uint32_t i = 0; i < pass.attachment_count(); ++i) {
    if (views[i]) record_zeroed_blocks(commands, from_handle(views[i])->image(), pass.attachment(i).initialLayout);
  }

  // The array need not be valid when nothing is cleared.
  const size_t clear_count = std::min<size_t>(info->clearValueCount, pass.clear_value_count());
  buffer.pass_progress() = {&pass,
                            0,
                            views,
                            buffer.copy(info->pClearValues, clear_count),
                            info->renderArea,
                            framebuffer.layers(),
                            framebuffer.extent()};
  begin_subpass(commands, buffer.pass_progress());
}

void entry::CmdNextSubpass2(VkCommandBuffer commands, const VkSubpassBeginInfo*, const VkSubpassEndInfo*) {
  CmdEndRendering(commands);
  Progress& progress = from_handle(commands)->pass_progress();
  ++progress.subpass;
  if (from_handle(commands)->status() == VK_SUCCESS) begin_subpass(commands, progress);
}

void entry::CmdEndRenderPass2(VkCommandBuffer commands, const VkSubpassEndInfo*) {
  const RenderPass* pass = std::exchange(from_handle(commands)->pass_progress(), {}).pass;
  CmdEndRendering(commands);
  record_dependencies(commands, pass);
}

void entry::CmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo* info, VkSubpassContents) {
  CmdBeginRenderPass2(commands, info, nullptr);
}

void entry::CmdNextSubpass(VkCommandBuffer commands, VkSubpassContents) { CmdNextSubpass2(commands, nullptr, nullptr); }

void entry::CmdEndRenderPass(VkCommandBuffer commands) { CmdEndRenderPass2(commands, nullptr); }

}  // namespace scoria::icd
