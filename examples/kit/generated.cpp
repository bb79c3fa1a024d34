#include "examples/kit/generated.h"

#include <deque>

namespace kit {
namespace {

// The layout and the preprocess buffer. Filled in step by step, so that a failure releases what exists.
class Objects {
 public:
  explicit Objects(const Device& device)
      : device_(device), destroy_layout_(KIT_PROC(device, vkDestroyIndirectCommandsLayoutEXT)) {}
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;
  ~Objects() {
    vkDestroyBuffer(device_, buffer_, nullptr);
    vkFreeMemory(device_, memory_, nullptr);
    destroy_layout_(device_, layout, nullptr);
  }

  void create_layout(const GeneratedDesc& desc) {
    const VkIndirectCommandsIndexBufferTokenEXT index_token{VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT};
    std::deque<VkIndirectCommandsPushConstantTokenEXT> push_tokens;
    std::deque<VkIndirectCommandsVertexBufferTokenEXT> vertex_tokens;
    std::vector<VkIndirectCommandsLayoutTokenEXT> tokens;
    for (const Token& token : desc.tokens) {
      VkIndirectCommandsTokenDataEXT data{};
      if (token.push_bytes != 0) {
        push_tokens.push_back({{VK_SHADER_STAGE_ALL, token.push_offset, token.push_bytes}});
        data.pPushConstant = &push_tokens.back();
      } else if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT) {
        vertex_tokens.push_back({token.binding});
        data.pVertexBuffer = &vertex_tokens.back();
      } else if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT) {
        data.pIndexBuffer = &index_token;
      }
      tokens.push_back({VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr, token.type, data, token.offset});
    }
    const VkIndirectCommandsLayoutCreateInfoEXT info{
        .sType = VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
        .shaderStages = desc.stages,
        .indirectStride = desc.stride,
        .pipelineLayout = desc.pipeline.layout,
        .tokenCount = static_cast<uint32_t>(tokens.size()),
        .pTokens = tokens.data()};
    check(KIT_PROC(device_, vkCreateIndirectCommandsLayoutEXT)(device_, &info, nullptr, &layout),
          "vkCreateIndirectCommandsLayoutEXT");
  }

  VkDeviceAddress create_preprocess_buffer(VkMemoryRequirements wanted) {
    if (wanted.size == 0) return 0;
    const VkBufferUsageFlags2CreateInfo usage{
        .sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
        .usage = VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT | VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT};
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .pNext = &usage, .size = wanted.size};
    check(vkCreateBuffer(device_, &info, nullptr, &buffer_), "vkCreateBuffer");
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device_, buffer_, &requirements);
    requirements.memoryTypeBits &= wanted.memoryTypeBits;
    memory_ = device_.allocate(requirements, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    check(vkBindBufferMemory(device_, buffer_, memory_, 0), "vkBindBufferMemory");
    const VkBufferDeviceAddressInfo address{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer_};
    return vkGetBufferDeviceAddress(device_, &address);
  }

  VkIndirectCommandsLayoutEXT layout = VK_NULL_HANDLE;

 private:
  const Device& device_;
  PFN_vkDestroyIndirectCommandsLayoutEXT destroy_layout_;
  VkBuffer buffer_ = VK_NULL_HANDLE;
  VkDeviceMemory memory_ = VK_NULL_HANDLE;
};

}  // namespace

Recorder make_generated_commands(const Device& device, const GeneratedDesc& desc) {
  const auto objects = std::make_shared<Objects>(device);
  objects->create_layout(desc);
  const auto sequence_count = static_cast<uint32_t>(desc.sequences.size / desc.stride);
  const VkGeneratedCommandsPipelineInfoEXT pipeline{.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT,
                                                    .pipeline = desc.pipeline};
  const VkGeneratedCommandsMemoryRequirementsInfoEXT query{
      .sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT,
      .pNext = &pipeline,
      .indirectCommandsLayout = objects->layout,
      .maxSequenceCount = sequence_count,
      .maxDrawCount = desc.max_draws};
  VkMemoryRequirements2 requirements{.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  KIT_PROC(device, vkGetGeneratedCommandsMemoryRequirementsEXT)(device, &query, &requirements);
  const VkDeviceAddress preprocess = objects->create_preprocess_buffer(requirements.memoryRequirements);

  return [=, execute = KIT_PROC(device, vkCmdExecuteGeneratedCommandsEXT)](Commands& commands) {
    for (const Owner& owner : {Owner(objects), desc.sequences.owner, desc.count.owner}) commands.keep(owner);
    const VkGeneratedCommandsInfoEXT info{.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                          .pNext = &pipeline,
                                          .shaderStages = desc.stages,
                                          .indirectCommandsLayout = objects->layout,
                                          .indirectAddress = desc.sequences.address,
                                          .indirectAddressSize = desc.sequences.size,
                                          .preprocessAddress = preprocess,
                                          .preprocessSize = requirements.memoryRequirements.size,
                                          .maxSequenceCount = sequence_count,
                                          .sequenceCountAddress = desc.count.address,
                                          .maxDrawCount = desc.max_draws};
    execute(commands, VK_FALSE, &info);
  };
}

}  // namespace kit
