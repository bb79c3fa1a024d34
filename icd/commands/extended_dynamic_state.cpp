// The dynamic state that extensions add.
#include <algorithm>

#include "icd/base/entry.h"
#include "icd/pipeline/vertex_input.h"
#include "icd/recording/executor.h"

namespace scoria::icd {
namespace {

// `change` takes an attachment's blend state and its item.
template <typename T, typename Change>
void record_per_attachment(VkCommandBuffer commands, uint32_t first, uint32_t count, const T* items, Change change) {
  const std::span copy = from_handle(commands)->copy(items, count);
  record_state(commands, [=](DrawState& state) {
    for (uint32_t i = 0; i < copy.size() && first + i < jit::kMaxColorAttachments; ++i) {
      change(state.blend.attachments[first + i], copy[i]);
    }
  });
}

}  // namespace

void entry::CmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t binding_count,
                                 const VkVertexInputBindingDescription2EXT* bindings, uint32_t attribute_count,
                                 const VkVertexInputAttributeDescription2EXT* attributes) {
  const VertexInput input({bindings, binding_count}, {attributes, attribute_count});
  constexpr uint32_t kDirty = pipeline::dirty::kVertexAttributes | pipeline::dirty::kVertexBuffers;
  record_state<kDirty>(commands, [input](DrawState& state) {
    std::ranges::copy(input.attributes, state.attributes);
    input.for_each_binding([&](uint32_t index, const VertexInput::Binding& binding) {
      state.vertex_buffers[index].stride = binding.stride;
      state.vertex_buffers[index].divisor = binding.divisor;
    });
  });
}

void entry::CmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count) {
  record_state(commands, [=](DrawState& state) { state.input_assembly.patch_control_points = count; });
}

void entry::CmdSetTessellationDomainOriginEXT(VkCommandBuffer commands, VkTessellationDomainOrigin origin) {
  record_state(commands, [=](DrawState& state) { state.input_assembly.domain_origin = origin; });
}

void entry::CmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.rasterization.depth_clamp = enable != VK_FALSE; });
}

void entry::CmdSetDepthClampRangeEXT(VkCommandBuffer commands, VkDepthClampModeEXT mode,
                                     const VkDepthClampRangeEXT* given) {
  const bool own = mode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT && given;
  record_state(commands, [own, range = own ? *given : VkDepthClampRangeEXT{}](DrawState& state) {
    state.rasterization.own_depth_clamp_range = own;
    state.rasterization.depth_clamp_range = range;
  });
}

void entry::CmdSetDepthBias2EXT(VkCommandBuffer commands, const VkDepthBiasInfoEXT* info) {
  raster::DepthBias bias{
      .constant = info->depthBiasConstantFactor, .clamp = info->depthBiasClamp, .slope = info->depthBiasSlopeFactor};
  if (const auto* unit = find_in_chain<VkDepthBiasRepresentationInfoEXT>(info->pNext)) {
    bias.exact = unit->depthBiasExact != VK_FALSE;
    bias.representation = unit->depthBiasRepresentation;
  }
  record_state(commands, [bias](DrawState& state) {
    const bool enable = state.rasterization.depth_bias.enable;
    state.rasterization.depth_bias = bias;
    state.rasterization.depth_bias.enable = enable;
  });
}

void entry::CmdSetDepthClipEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.depth_clip = enable ? DepthClip::On : DepthClip::Off; });
}

void entry::CmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.rasterization.negative_one_to_one = enable != VK_FALSE; });
}

void entry::CmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode) {
  record_state(commands, [=](DrawState& state) { state.rasterization.polygon_mode = mode; });
}

void entry::CmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode) {
  record_state(commands, [=](DrawState& state) {
    state.rasterization.provoking_last = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
  });
}

void entry::CmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationModeEXT mode) {
  record_state(commands, [=](DrawState& state) { state.rasterization.line_mode = mode; });
}

void entry::CmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream) {
  record_state(commands, [=](DrawState& state) { state.rasterization.stream = stream; });
}

void entry::CmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples) {
  record_state(commands, [=](DrawState& state) { state.multisample.samples = samples; });
}

void entry::CmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits, const VkSampleMask* words) {
  record_state(commands, [mask = words ? words[0] : ~0u](DrawState& state) { state.multisample.sample_mask = mask; });
}

void entry::CmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.alpha_to_coverage = enable != VK_FALSE; });
}

void entry::CmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.multisample.alpha_to_one = enable != VK_FALSE; });
}

void entry::CmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable) {
  record_state(commands, [=](DrawState& state) { state.blend.logic_op_enable = enable != VK_FALSE; });
}

void entry::CmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp op) {
  record_state(commands, [=](DrawState& state) { state.blend.logic_op = op; });
}

void entry::CmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkBool32* enables) {
  record_per_attachment(commands, first, count, enables,
                        [](auto& blend, VkBool32 enable) { blend.blendEnable = enable; });
}

void entry::CmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                        const VkColorBlendEquationEXT* equations) {
  record_per_attachment(commands, first, count, equations, [](auto& blend, const VkColorBlendEquationEXT& equation) {
    blend.srcColorBlendFactor = equation.srcColorBlendFactor;
    blend.dstColorBlendFactor = equation.dstColorBlendFactor;
    blend.colorBlendOp = equation.colorBlendOp;
    blend.srcAlphaBlendFactor = equation.srcAlphaBlendFactor;
    blend.dstAlphaBlendFactor = equation.dstAlphaBlendFactor;
    blend.alphaBlendOp = equation.alphaBlendOp;
  });
}

// Of this command and the one above, the later one chooses the operation.
void entry::CmdSetColorBlendAdvancedEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                        const VkColorBlendAdvancedEXT* blends) {
  const std::span copy = from_handle(commands)->copy(blends, count);
  record_state(commands, [=](DrawState& state) {
    for (uint32_t i = 0; i < copy.size() && first + i < jit::kMaxColorAttachments; ++i) {
      const VkColorBlendAdvancedEXT& blend = copy[i];
      state.blend.attachments[first + i].colorBlendOp = blend.advancedBlendOp;
      state.blend.advanced[first + i] = {blend.srcPremultiplied != VK_FALSE, blend.dstPremultiplied != VK_FALSE,
                                         blend.clampResults != VK_FALSE, static_cast<uint8_t>(blend.blendOverlap)};
    }
  });
}

void entry::CmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                    const VkColorComponentFlags* masks) {
  record_per_attachment(commands, first, count, masks,
                        [](auto& blend, VkColorComponentFlags mask) { blend.colorWriteMask = mask; });
}

void entry::CmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32* enables) {
  record_state(commands,
               [mask = write_enable_mask({enables, count})](DrawState& state) { state.blend.write_enable = mask; });
}

}  // namespace scoria::icd
