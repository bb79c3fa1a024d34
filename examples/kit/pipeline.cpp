#include "examples/kit/pipeline.h"

#include <deque>

#include "examples/kit/pipeline_parts.h"

namespace kit {
namespace {

VkPipelineRasterizationStateCreateInfo rasterization_state(const GraphicsDesc& desc) {
  static constexpr VkPipelineRasterizationProvokingVertexStateCreateInfoEXT kProvokingLast{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
      .provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT};
  const DepthBias bias = desc.depth_bias.value_or(DepthBias{});
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
          .pNext = desc.provoking_last ? &kProvokingLast : nullptr,
          .depthClampEnable = desc.depth_clamp,
          .rasterizerDiscardEnable = desc.discard,
          .polygonMode = desc.polygon_mode,
          .cullMode = desc.cull,
          .frontFace = desc.front_face,
          .depthBiasEnable = desc.depth_bias.has_value(),
          .depthBiasConstantFactor = bias.constant,
          .depthBiasClamp = bias.clamp,
          .depthBiasSlopeFactor = bias.slope,
          .lineWidth = desc.line_width};
}

VkPipelineDepthStencilStateCreateInfo depth_stencil_state(const Pass& pass, const GraphicsDesc& desc) {
  const bool has_depth = (pass.depth.image.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0;
  const VkStencilOpState front = desc.stencil.value_or(VkStencilOpState{});
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
          .depthTestEnable = has_depth,
          .depthWriteEnable = has_depth && desc.depth_write,
          .depthCompareOp = desc.depth_compare,
          .stencilTestEnable = desc.stencil.has_value(),
          .front = front,
          .back = desc.stencil_back.value_or(front)};
}

VkFormat format_with(const Image& image, VkImageAspectFlags aspect) {
  return (image.aspects & aspect) != 0 ? image.desc.format : VK_FORMAT_UNDEFINED;
}

}  // namespace

Pipeline make_graphics(const Device& device, const Pass& pass, const GraphicsDesc& desc) {
  const auto objects = std::make_shared<PipelineObjects>(device);
  objects->create_layout(desc.bindings);

  std::deque<Stage> stages;
  std::vector<VkPipelineShaderStageCreateInfo> stage_infos;
  for (const Shader& shader : desc.shaders) stage_infos.push_back(stages.emplace_back(device, shader).info());

  std::vector<VkVertexInputBindingDescription> streams;
  std::vector<VkVertexInputAttributeDescription> attributes;
  for (const VertexStream& stream : desc.streams) {
    for (const auto& attribute : stream.attributes) {
      attributes.push_back({count(attributes), count(streams), attribute.format, attribute.offset});
    }
    streams.push_back({count(streams), stream.stride, stream.rate});
  }
  const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   .vertexBindingDescriptionCount = count(streams),
                                                   .pVertexBindingDescriptions = streams.data(),
                                                   .vertexAttributeDescriptionCount = count(attributes),
                                                   .pVertexAttributeDescriptions = attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = desc.topology,
      .primitiveRestartEnable = desc.restart};
  const VkPipelineTessellationStateCreateInfo tessellation{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, .patchControlPoints = desc.patch_points};
  const VkPipelineViewportStateCreateInfo viewport{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
  const VkPipelineRasterizationStateCreateInfo rasterization = rasterization_state(desc);
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = pass.shape().samples,
      .sampleShadingEnable = desc.sample_shading,
      .minSampleShading = 1,
      .pSampleMask = &desc.sample_mask,
      .alphaToCoverageEnable = desc.alpha_to_coverage};
  const VkPipelineDepthStencilStateCreateInfo depth_stencil = depth_stencil_state(pass, desc);

  std::vector<VkPipelineColorBlendAttachmentState> blends = desc.blends;
  blends.resize(pass.colors.size(), kOpaque);
  const VkPipelineColorBlendStateCreateInfo color_blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .logicOpEnable = desc.logic_op.has_value(),
      .logicOp = desc.logic_op.value_or(VK_LOGIC_OP_COPY),
      .attachmentCount = count(blends),
      .pAttachments = blends.data()};

  std::vector<VkDynamicState> states = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
  states.insert(states.end(), desc.dynamic.begin(), desc.dynamic.end());
  const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                 .dynamicStateCount = count(states),
                                                 .pDynamicStates = states.data()};

  std::vector<VkFormat> formats;
  for (const Attachment& color : pass.colors) formats.push_back(format_with(color.image, VK_IMAGE_ASPECT_COLOR_BIT));
  const VkPipelineRenderingCreateInfo rendering{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .viewMask = pass.view_mask,
      .colorAttachmentCount = count(formats),
      .pColorAttachmentFormats = formats.data(),
      .depthAttachmentFormat = format_with(pass.depth.image, VK_IMAGE_ASPECT_DEPTH_BIT),
      .stencilAttachmentFormat = format_with(pass.depth.image, VK_IMAGE_ASPECT_STENCIL_BIT)};

  VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                    .pNext = &rendering,
                                    .stageCount = count(stage_infos),
                                    .pStages = stage_infos.data(),
                                    .pVertexInputState = &input,
                                    .pInputAssemblyState = &assembly,
                                    .pTessellationState = desc.patch_points != 0 ? &tessellation : nullptr,
                                    .pViewportState = &viewport,
                                    .pRasterizationState = &rasterization,
                                    .pMultisampleState = &multisample,
                                    .pDepthStencilState = &depth_stencil,
                                    .pColorBlendState = &color_blend,
                                    .pDynamicState = &dynamic,
                                    .layout = objects->layout};
  if (desc.adjust) desc.adjust(info);
  check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &objects->pipeline),
        "vkCreateGraphicsPipelines");
  return {objects->pipeline, VK_PIPELINE_BIND_POINT_GRAPHICS, objects->layout, objects->set, objects};
}

Pipeline make_compute(const Device& device, const Shader& shader, const std::vector<Binding>& bindings) {
  const auto objects = std::make_shared<PipelineObjects>(device);
  objects->create_layout(bindings);
  const Stage stage(device, shader);
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage.info(), .layout = objects->layout};
  check(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &objects->pipeline),
        "vkCreateComputePipelines");
  return {objects->pipeline, VK_PIPELINE_BIND_POINT_COMPUTE, objects->layout, objects->set, objects};
}

}  // namespace kit
