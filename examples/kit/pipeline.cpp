#include "examples/kit/pipeline.h"

#include <deque>

namespace kit {
namespace {

uint32_t count(const auto& items) { return static_cast<uint32_t>(items.size()); }

// A pipeline with its layout and descriptors. Filled in step by step, so that a failure releases what exists.
class Objects {
 public:
  explicit Objects(VkDevice device) : device_(device) {}
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;
  ~Objects() {
    vkDestroyPipeline(device_, pipeline, nullptr);
    vkDestroyPipelineLayout(device_, layout, nullptr);
    vkDestroyDescriptorPool(device_, pool_, nullptr);
    vkDestroyDescriptorSetLayout(device_, set_layout_, nullptr);
    for (VkBufferView view : buffer_views_) vkDestroyBufferView(device_, view, nullptr);
  }

  void create_layout(const std::vector<Binding>& bindings) {
    bindings_ = bindings;
    if (!bindings.empty()) create_set();
    const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, kPushConstantBytes};
    const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = bindings.empty() ? 0U : 1U,
                                          .pSetLayouts = &set_layout_,
                                          .pushConstantRangeCount = 1,
                                          .pPushConstantRanges = &range};
    check(vkCreatePipelineLayout(device_, &info, nullptr, &layout), "vkCreatePipelineLayout");
  }

  VkPipeline pipeline = VK_NULL_HANDLE;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  VkDescriptorSet set = VK_NULL_HANDLE;

 private:
  void create_set() {
    std::vector<VkDescriptorSetLayoutBinding> slots;
    std::vector<VkDescriptorPoolSize> sizes;
    for (const Binding& binding : bindings_) {
      const VkShaderStageFlags stages =
          binding.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
      const uint32_t elements = 1 + count(binding.more_images);
      slots.push_back({count(slots), binding.type, elements, stages, nullptr});
      sizes.push_back({binding.type, elements});
    }
    const VkDescriptorSetLayoutCreateInfo layout_info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                      .bindingCount = count(slots),
                                                      .pBindings = slots.data()};
    check(vkCreateDescriptorSetLayout(device_, &layout_info, nullptr, &set_layout_), "vkCreateDescriptorSetLayout");
    const VkDescriptorPoolCreateInfo pool_info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                               .maxSets = 1,
                                               .poolSizeCount = count(sizes),
                                               .pPoolSizes = sizes.data()};
    check(vkCreateDescriptorPool(device_, &pool_info, nullptr, &pool_), "vkCreateDescriptorPool");
    const VkDescriptorSetAllocateInfo set_info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                               .descriptorPool = pool_,
                                               .descriptorSetCount = 1,
                                               .pSetLayouts = &set_layout_};
    check(vkAllocateDescriptorSets(device_, &set_info, &set), "vkAllocateDescriptorSets");
    for (uint32_t slot = 0; slot < count(bindings_); ++slot) write(slot, bindings_[slot]);
  }

  void write(uint32_t slot, const Binding& binding) {
    VkBufferView view = VK_NULL_HANDLE;
    if (binding.format != VK_FORMAT_UNDEFINED) {
      const VkBufferViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                        .buffer = binding.buffer,
                                        .format = binding.format,
                                        .offset = binding.offset,
                                        .range = binding.range};
      check(vkCreateBufferView(device_, &info, nullptr, &view), "vkCreateBufferView");
      buffer_views_.push_back(view);
    }
    std::vector<VkDescriptorImageInfo> images{{binding.sampler.handle, binding.image.view, VK_IMAGE_LAYOUT_GENERAL}};
    for (const Image& image : binding.more_images) {
      images.push_back({binding.sampler.handle, image.view, VK_IMAGE_LAYOUT_GENERAL});
    }
    const VkDescriptorBufferInfo buffer{binding.buffer, binding.offset, binding.range};
    const VkWriteDescriptorSet update{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      .dstSet = set,
                                      .dstBinding = slot,
                                      .descriptorCount = count(images),
                                      .descriptorType = binding.type,
                                      .pImageInfo = images.data(),
                                      .pBufferInfo = &buffer,
                                      .pTexelBufferView = &view};
    vkUpdateDescriptorSets(device_, 1, &update, 0, nullptr);
  }

  VkDevice device_;
  VkDescriptorSetLayout set_layout_ = VK_NULL_HANDLE;
  VkDescriptorPool pool_ = VK_NULL_HANDLE;
  std::vector<VkBufferView> buffer_views_;
  std::vector<Binding> bindings_;
};

// A shader module and the structures that name it to a pipeline.
class Stage {
 public:
  Stage(VkDevice device, const Shader& shader) : device_(device) {
    for (uint32_t id = 0; id < count(shader.constants); ++id) entries_.push_back({id, id * 4, 4});
    constants_ = {count(entries_), entries_.data(), shader.constants.size() * 4, shader.constants.data()};
    info_ = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
             .stage = shader.stage,
             .pName = shader.entry.c_str(),
             .pSpecializationInfo = entries_.empty() ? nullptr : &constants_};
    const VkShaderModuleCreateInfo module_info{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                               .codeSize = shader.code.size() * 4,
                                               .pCode = shader.code.data()};
    check(vkCreateShaderModule(device, &module_info, nullptr, &info_.module), "vkCreateShaderModule");
  }
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage() { vkDestroyShaderModule(device_, info_.module, nullptr); }

  const VkPipelineShaderStageCreateInfo& info() const { return info_; }

 private:
  VkDevice device_;
  std::vector<VkSpecializationMapEntry> entries_;
  VkSpecializationInfo constants_{};
  VkPipelineShaderStageCreateInfo info_{};
};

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
  const auto objects = std::make_shared<Objects>(device);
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
  const auto objects = std::make_shared<Objects>(device);
  objects->create_layout(bindings);
  const Stage stage(device, shader);
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage.info(), .layout = objects->layout};
  check(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &objects->pipeline),
        "vkCreateComputePipelines");
  return {objects->pipeline, VK_PIPELINE_BIND_POINT_COMPUTE, objects->layout, objects->set, objects};
}

}  // namespace kit
