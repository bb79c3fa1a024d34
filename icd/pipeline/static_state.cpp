#include "icd/pipeline/static_state.h"

#include <algorithm>

#include "icd/base/chain.h"
#include "icd/pipeline/vertex_input.h"

namespace scoria::icd {

StaticState::StaticState(const VkGraphicsPipelineCreateInfo& info, StatePatch::Writer& patch)
    : info_(info), patch_(patch), fields_(patch.fields()) {
  if (info.pDynamicState) dynamic_ = {info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount};
}

bool StaticState::is_dynamic(VkDynamicState state) const {
  return std::ranges::find(dynamic_, state) != dynamic_.end();
}

bool StaticState::leaves_routines_open() const {
  constexpr VkDynamicState kCompiledIn[] = {
      VK_DYNAMIC_STATE_VERTEX_INPUT_EXT,          VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT,
      VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,  VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT,
      VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT};
  return std::ranges::any_of(kCompiledIn, [&](VkDynamicState state) { return is_dynamic(state); });
}

bool StaticState::always_discards() const {
  return !is_dynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE) && info_.pRasterizationState &&
         info_.pRasterizationState->rasterizerDiscardEnable;
}

void StaticState::add_vertex_input() {
  if (!is_dynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && info_.pVertexInputState) {
    const VertexInput input(*info_.pVertexInputState);
    patch_.set(fields_.attributes, input.attributes);
    input.for_each_binding([&](uint32_t index, const VertexInput::Binding& binding) {
      set(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, fields_.vertex_buffers[index].stride, binding.stride);
      patch_.set(fields_.vertex_buffers[index].divisor, binding.divisor);
    });
  }
  if (const auto* assembly = info_.pInputAssemblyState) {
    set(VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, fields_.input_assembly.topology, assembly->topology);
    set(VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, fields_.input_assembly.primitive_restart,
        assembly->primitiveRestartEnable);
  }
}

void StaticState::add_tessellation() {
  const auto* state = info_.pTessellationState;
  const auto* origin = state ? find_in_chain<VkPipelineTessellationDomainOriginStateCreateInfo>(state->pNext) : nullptr;
  set(VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT, fields_.input_assembly.domain_origin,
      origin ? origin->domainOrigin : VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
  if (state) {
    set(VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT, fields_.input_assembly.patch_control_points,
        state->patchControlPoints);
  }
}

void StaticState::add_rasterization() {
  static constexpr VkPipelineRasterizationStateCreateInfo kAbsent{.lineWidth = 1};
  const auto& state = info_.pRasterizationState ? *info_.pRasterizationState : kAbsent;
  const raster::RasterizationState& field = fields_.rasterization;
  set(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, field.discard, state.rasterizerDiscardEnable);
  set(VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, field.depth_clamp, state.depthClampEnable);
  set(VK_DYNAMIC_STATE_POLYGON_MODE_EXT, field.polygon_mode, state.polygonMode);
  set(VK_DYNAMIC_STATE_CULL_MODE, field.cull_mode, state.cullMode);
  set(VK_DYNAMIC_STATE_FRONT_FACE, field.front_face, state.frontFace);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, field.depth_bias.enable, state.depthBiasEnable);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS, field.depth_bias.constant, state.depthBiasConstantFactor);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS, field.depth_bias.clamp, state.depthBiasClamp);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS, field.depth_bias.slope, state.depthBiasSlopeFactor);
  const auto* unit = find_in_chain<VkDepthBiasRepresentationInfoEXT>(state.pNext);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS, field.depth_bias.exact, unit && unit->depthBiasExact);
  set(VK_DYNAMIC_STATE_DEPTH_BIAS, field.depth_bias.representation,
      unit ? unit->depthBiasRepresentation : VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT);
  set(VK_DYNAMIC_STATE_LINE_WIDTH, field.line_width, state.lineWidth);

  DepthClip depth_clip = DepthClip::UnlessClamped;
  if (const auto* clip = find_in_chain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(state.pNext)) {
    depth_clip = clip->depthClipEnable ? DepthClip::On : DepthClip::Off;
  }
  set(VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT, fields_.depth_clip, depth_clip);

  const auto* provoking = find_in_chain<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(state.pNext);
  set(VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT, field.provoking_last,
      provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT);

  add_coverage_modes(state.pNext);

  const auto* stream = find_in_chain<VkPipelineRasterizationStateStreamCreateInfoEXT>(state.pNext);
  set(VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT, field.stream, stream ? stream->rasterizationStream : 0);
}

void StaticState::add_viewports() {
  const auto* state = info_.pViewportState;
  const auto* control = state ? find_in_chain<VkPipelineViewportDepthClipControlCreateInfoEXT>(state->pNext) : nullptr;
  set(VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, fields_.rasterization.negative_one_to_one,
      control && control->negativeOneToOne);
  add_viewport_extensions(state ? state->pNext : nullptr);
  if (!is_dynamic(VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT)) {
    const auto* clamp = state ? find_in_chain<VkPipelineViewportDepthClampControlCreateInfoEXT>(state->pNext) : nullptr;
    const bool own =
        clamp && clamp->depthClampMode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT && clamp->pDepthClampRange;
    patch_.set(fields_.rasterization.own_depth_clamp_range, own);
    if (own) patch_.set(fields_.rasterization.depth_clamp_range, *clamp->pDepthClampRange);
  }
  if (!state) return;

  if (!is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    const uint32_t count = std::min(state->viewportCount, raster::kMaxViewports);
    patch_.set(fields_.viewport.count, count);
    if (!is_dynamic(VK_DYNAMIC_STATE_VIEWPORT) && state->pViewports) {
      for (uint32_t i = 0; i < count; ++i) patch_.set(fields_.viewport.viewports[i], state->pViewports[i]);
    }
  }
  if (!is_dynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT) && !is_dynamic(VK_DYNAMIC_STATE_SCISSOR) && state->pScissors) {
    const uint32_t count = std::min(state->scissorCount, raster::kMaxViewports);
    for (uint32_t i = 0; i < count; ++i) patch_.set(fields_.viewport.scissors[i], state->pScissors[i]);
  }
}

void StaticState::add_sample_shading() {
  const auto* state = info_.pMultisampleState;
  if (!state || !state->sampleShadingEnable) return;
  patch_.set(fields_.multisample.sample_shading, true);
  patch_.set(fields_.multisample.min_sample_shading, state->minSampleShading);
}

void StaticState::add_stencil_face(const VkStencilOpState& field, const VkStencilOpState& face) {
  set(VK_DYNAMIC_STATE_STENCIL_OP, field.failOp, face.failOp);
  set(VK_DYNAMIC_STATE_STENCIL_OP, field.passOp, face.passOp);
  set(VK_DYNAMIC_STATE_STENCIL_OP, field.depthFailOp, face.depthFailOp);
  set(VK_DYNAMIC_STATE_STENCIL_OP, field.compareOp, face.compareOp);
  set(VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, field.compareMask, face.compareMask);
  set(VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, field.writeMask, face.writeMask);
  set(VK_DYNAMIC_STATE_STENCIL_REFERENCE, field.reference, face.reference);
}

void StaticState::add_depth_stencil(bool has_attachment) {
  static constexpr VkPipelineDepthStencilStateCreateInfo kAbsent{.maxDepthBounds = 1};
  const auto& state = has_attachment && info_.pDepthStencilState ? *info_.pDepthStencilState : kAbsent;
  const raster::DepthStencilState& field = fields_.depth_stencil;
  set(VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, field.depth_test, state.depthTestEnable);
  set(VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, field.depth_write, state.depthWriteEnable);
  set(VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, field.depth_compare, state.depthCompareOp);
  set(VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, field.depth_bounds_test, state.depthBoundsTestEnable);
  set(VK_DYNAMIC_STATE_DEPTH_BOUNDS, field.min_depth_bounds, state.minDepthBounds);
  set(VK_DYNAMIC_STATE_DEPTH_BOUNDS, field.max_depth_bounds, state.maxDepthBounds);
  set(VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, field.stencil_test, state.stencilTestEnable);
  add_stencil_face(field.front, state.front);
  add_stencil_face(field.back, state.back);
}

void StaticState::add_feedback_loop(VkPipelineCreateFlags2 flags) {
  set(VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT, fields_.depth_stencil.feedback_loop,
      (flags & VK_PIPELINE_CREATE_2_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT) != 0);
}

void StaticState::add_multisample() {
  static constexpr VkPipelineMultisampleStateCreateInfo kAbsent{.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const auto& state = info_.pMultisampleState ? *info_.pMultisampleState : kAbsent;
  const raster::MultisampleState& field = fields_.multisample;
  set(VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, field.samples, state.rasterizationSamples);
  set(VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, field.alpha_to_coverage, state.alphaToCoverageEnable);
  set(VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT, field.alpha_to_one, state.alphaToOneEnable);
  add_multisample_extensions(state.pNext);
  if (!is_dynamic(VK_DYNAMIC_STATE_SAMPLE_MASK_EXT)) {
    patch_.set(field.sample_mask, state.pSampleMask ? state.pSampleMask[0] : ~0u);
  }
}

void StaticState::add_blend_attachment(const VkPipelineColorBlendAttachmentState& field,
                                       const VkPipelineColorBlendAttachmentState& blend) {
  set(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, field.blendEnable, blend.blendEnable);
  set(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, field.colorWriteMask, blend.colorWriteMask);
  if (is_dynamic(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT)) return;
  patch_.set(field.srcColorBlendFactor, blend.srcColorBlendFactor);
  patch_.set(field.dstColorBlendFactor, blend.dstColorBlendFactor);
  set(VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT, field.colorBlendOp, blend.colorBlendOp);
  patch_.set(field.srcAlphaBlendFactor, blend.srcAlphaBlendFactor);
  patch_.set(field.dstAlphaBlendFactor, blend.dstAlphaBlendFactor);
  patch_.set(field.alphaBlendOp, blend.alphaBlendOp);
}

void StaticState::add_blend(bool has_attachment) {
  static constexpr VkPipelineColorBlendStateCreateInfo kAbsent{};
  const auto& state = has_attachment && info_.pColorBlendState ? *info_.pColorBlendState : kAbsent;
  const pipeline::BlendState& field = fields_.blend;
  set(VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, field.logic_op_enable, state.logicOpEnable);
  set(VK_DYNAMIC_STATE_LOGIC_OP_EXT, field.logic_op, state.logicOp);
  set(VK_DYNAMIC_STATE_BLEND_CONSTANTS, field.constants, state.blendConstants);

  if (!is_dynamic(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)) {
    const auto* writes = find_in_chain<VkPipelineColorWriteCreateInfoEXT>(state.pNext);
    patch_.set(field.write_enable,
               writes ? write_enable_mask({writes->pColorWriteEnables, writes->attachmentCount}) : ~0u);
  }

  if (is_dynamic(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) && is_dynamic(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) &&
      is_dynamic(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)) {
    return;
  }
  pipeline::AdvancedBlend advanced;
  if (const auto* given = find_in_chain<VkPipelineColorBlendAdvancedStateCreateInfoEXT>(state.pNext)) {
    advanced = {given->srcPremultiplied != VK_FALSE, given->dstPremultiplied != VK_FALSE, false,
                static_cast<uint8_t>(given->blendOverlap)};
  }
  const uint32_t count = state.pAttachments ? state.attachmentCount : 0;
  for (uint32_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    if (i < count) {
      add_blend_attachment(field.attachments[i], state.pAttachments[i]);
      if (state.pAttachments[i].colorBlendOp >= VK_BLEND_OP_ZERO_EXT) {
        set(VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT, field.advanced[i], advanced);
      }
    } else {
      set(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, field.attachments[i].colorWriteMask, 0);
    }
  }
}

}  // namespace scoria::icd
