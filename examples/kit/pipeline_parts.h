// What every kind of pipeline is made from. Private to the kit.
#pragma once

#include "examples/kit/pipeline.h"

namespace kit {

uint32_t count(const auto& items) { return static_cast<uint32_t>(items.size()); }

// A pipeline with its layout and descriptors. Filled in step by step, so that a failure releases what exists.
class PipelineObjects {
 public:
  explicit PipelineObjects(VkDevice device) : device_(device) {}
  PipelineObjects(const PipelineObjects&) = delete;
  PipelineObjects& operator=(const PipelineObjects&) = delete;
  ~PipelineObjects() {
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
    const VkWriteDescriptorSetAccelerationStructureKHR structure{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr, 1, &binding.structure.handle};
    const VkWriteDescriptorSet update{
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .pNext = binding.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR ? &structure : nullptr,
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

}  // namespace kit
