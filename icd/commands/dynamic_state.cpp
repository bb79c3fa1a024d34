// The dynamic state of core Vulkan.
#include <algorithm>
#include <array>

#include "icd/base/entry.h"
#include "icd/recording/executor.h"

namespace scoria::icd {
namespace {

using pipeline::dirty::kViewport;

// The part of an array argument that falls within the viewports that exist.
template <typename T>
std::span<const T> copy_per_viewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const T* items) {
  return from_handle(commands)->copy(items,
                                     std::min(count, raster::kMaxViewports - std::min(first, raster::kMaxViewports)));
}

template <typename Change>
void record_stencil(VkCommandBuffer commands, VkStencilFaceFlags faces, const Change& change) {
  record_state(commands, [=](DrawState& state) {
    if (faces & VK_STENCIL_FACE_FRONT_BIT) change(state.depth_stencil.front);
    if (faces & VK_STENCIL_FACE_BACK_BIT) change(state.depth_stencil.back);
  });
}

}  // namespace

void entry::CmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport* viewports) {
  const std::span copy = copy_per_viewport(commands, first, count, viewports);
  record_state<kViewport>(commands,
                          [=](DrawState& state) { std::ranges::copy(copy, state.viewport.viewports + first); },
                          {SettingKey::Viewports, uint64_t{first} << 32 | copy.size()});
}

void entry::CmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
  const std::span copy = copy_per_viewport(commands, first, count, scissors);
  record_state<kViewport>(commands, [=](DrawState& state) { std::ranges::copy(copy, state.viewport.scissors + first); },
                          {SettingKey::Scissors, uint64_t{first} << 32 | copy.size()});
}

void entry::CmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
  CmdSetViewport(commands, 0, count, viewports);
  record_state<kViewport>(commands,
                          [=](DrawState& state) { state.viewport.count = std::min(count, raster::kMaxViewports); });
}

// At a draw there are as many scissors as viewports.
void entry::CmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D* scissors) {
  CmdSetScissor(commands, 0, count, scissors);
}

void entry::CmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology) {
  record_state(commands, [=](DrawState& state) { state.input_assembly.topology = topology; });
}

void entry::CmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.input_assembly.primitive_restart = enable != VK_FALSE; });
}

void entry::CmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.rasterization.discard = enable != VK_FALSE; });
}

void entry::CmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode) {
  record_state(commands, [=](DrawState& state) { state.rasterization.cull_mode = mode; });
}

void entry::CmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face) {
  record_state(commands, [=](DrawState& state) { state.rasterization.front_face = face; });
}

void entry::CmdSetLineWidth(VkCommandBuffer commands, float width) {
  record_state(commands, [=](DrawState& state) { state.rasterization.line_width = width; });
}

void entry::CmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.rasterization.depth_bias.enable = enable != VK_FALSE; });
}

void entry::CmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope) {
  const VkDepthBiasInfoEXT info{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, nullptr, constant, clamp, slope};
  CmdSetDepthBias2EXT(commands, &info);
}

void entry::CmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.depth_stencil.depth_test = enable != VK_FALSE; });
}

void entry::CmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.depth_stencil.depth_write = enable != VK_FALSE; });
}

// Colours are always written after the shader has run, so only depth and stencil need to know.
void entry::CmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer commands, VkImageAspectFlags aspects) {
  const bool enable = (aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) != 0;
  record_state(commands, [=](DrawState& state) { state.depth_stencil.feedback_loop = enable; });
}

void entry::CmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op) {
  record_state(commands, [=](DrawState& state) { state.depth_stencil.depth_compare = op; });
}

void entry::CmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.depth_stencil.depth_bounds_test = enable != VK_FALSE; });
}

void entry::CmdSetDepthBounds(VkCommandBuffer commands, float min, float max) {
  record_state(commands, [=](DrawState& state) {
    state.depth_stencil.min_depth_bounds = min;
    state.depth_stencil.max_depth_bounds = max;
  });
}

void entry::CmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.depth_stencil.stencil_test = enable != VK_FALSE; });
}

void entry::CmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                            VkStencilOp depth_fail, VkCompareOp compare) {
  record_stencil(commands, faces, [=](VkStencilOpState& face) {
    face.failOp = fail;
    face.passOp = pass;
    face.depthFailOp = depth_fail;
    face.compareOp = compare;
  });
}

void entry::CmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  record_stencil(commands, faces, [=](VkStencilOpState& face) { face.compareMask = mask; });
}

void entry::CmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  record_stencil(commands, faces, [=](VkStencilOpState& face) { face.writeMask = mask; });
}

void entry::CmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t reference) {
  record_stencil(commands, faces, [=](VkStencilOpState& face) { face.reference = reference; });
}

void entry::CmdSetBlendConstants(VkCommandBuffer commands, const float constants[4]) {
  const std::array copy = {constants[0], constants[1], constants[2], constants[3]};
  record_state(commands, [=](DrawState& state) { std::ranges::copy(copy, state.blend.constants); });
}

}  // namespace scoria::icd
