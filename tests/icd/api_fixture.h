// A fixture for tests that make Vulkan objects themselves, and has them destroyed when the test ends.
#pragma once

#include <sstream>
#include <string>

#include "tests/support/fixture.h"

namespace scoria::test {

class ApiTest : public DeviceTest {
 protected:
  ~ApiTest() override {
    while (!owned_.empty()) owned_.pop_back();
  }

  template <class Handle>
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  template <class Handle>
  Handle own(Handle handle, Destroy<Handle> destroy) {
    owned_.push_back(kit::make_owner([this, handle, destroy] { destroy(device(), handle, nullptr); }));
    return handle;
  }

  template <class Info, class Handle>
  Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*), Destroy<Handle> destroy,
              const std::type_identity_t<Info>& info) {
    Handle handle = VK_NULL_HANDLE;
    kit::check(create(device(), &info, nullptr, &handle), "creation");
    return own(handle, destroy);
  }

  VkDescriptorSetLayout set_layout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                   VkDescriptorSetLayoutCreateFlags flags = 0) {
    return make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, flags, size(bindings), bindings.data()});
  }

  VkPipelineLayout pipeline_layout(const std::vector<VkDescriptorSetLayout>& sets) {
    return make(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, size(sets), sets.data()});
  }

  VkPipelineShaderStageCreateInfo stage(const kit::Shader& shader) {
    VkShaderModule module =
        make(vkCreateShaderModule, vkDestroyShaderModule,
             {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, shader.code.size() * 4, shader.code.data()});
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, shader.stage, module, "main"};
  }

  VkComputePipelineCreateInfo compute_info(const kit::Shader& shader, VkPipelineLayout layout) {
    return {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0, stage(shader), layout};
  }

  VkPipeline compute_pipeline(const VkComputePipelineCreateInfo& info, VkPipelineCache cache = VK_NULL_HANDLE) {
    VkPipeline pipeline = VK_NULL_HANDLE;
    kit::check(vkCreateComputePipelines(device(), cache, 1, &info, nullptr, &pipeline), "vkCreateComputePipelines");
    return own(pipeline, vkDestroyPipeline);
  }

  // Already begun.
  VkCommandBuffer command_buffer(VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY,
                                 const void* inherited_rendering = nullptr) {
    VkCommandPool pool = make(vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    kit::check(vkAllocateCommandBuffers(device(), &info, &commands), "vkAllocateCommandBuffers");
    const VkCommandBufferInheritanceInfo inherited{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                   inherited_rendering};
    VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, 0, &inherited};
    if (inherited_rendering) begin.flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
    kit::check(vkBeginCommandBuffer(commands, &begin), "vkBeginCommandBuffer");
    return commands;
  }

  template <class T>
  static uint32_t size(const std::vector<T>& items) {
    return static_cast<uint32_t>(items.size());
  }

 private:
  std::vector<kit::Owner> owned_;
};

// The lines that the driver writes to standard error while `action` runs.
template <class Action>
std::vector<std::string> log_of(const Action& action) {
  ::testing::internal::CaptureStderr();
  action();
  std::istringstream text(::testing::internal::GetCapturedStderr());
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

// Writes its push constant, a vec4.
inline kit::Shader pushed_color_frag() {
  return frag(R"(
    layout(push_constant) uniform Push { vec4 pushed; };
    layout(location = 0) out vec4 color;
    void main() { color = pushed; })");
}

}  // namespace scoria::test
