// A fixture for tests that execute device-generated commands.
#pragma once

#include "tests/icd/api_fixture.h"

namespace scoria::test {

class GeneratedCommandsTest : public ApiTest {
 protected:
  static constexpr VkShaderStageFlags kVertexStages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

  static VkIndirectCommandsLayoutTokenEXT token(VkIndirectCommandsTokenTypeEXT type, size_t offset,
                                                VkIndirectCommandsTokenDataEXT data = {}) {
    return {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr, type, data, static_cast<uint32_t>(offset)};
  }

  struct Generated {
    std::vector<VkIndirectCommandsLayoutTokenEXT> tokens;
    VkShaderStageFlags stages = kVertexStages;
    VkIndirectExecutionSetEXT set = VK_NULL_HANDLE;
    VkDeviceAddress count_address = 0;
    uint32_t max_draws = 0;
  };

  // `pipeline` is bound. The driver needs no preprocessing memory, so none is given.
  template <class Sequence>
  void execute(kit::Commands& commands, const kit::Pipeline& pipeline, const std::vector<Sequence>& sequences,
               const Generated& how) {
    const kit::Buffer stream = buffer(sequences);
    commands.keep(stream.owner);
    VkIndirectCommandsLayoutEXT layout = make(
        KIT_PROC(device(), vkCreateIndirectCommandsLayoutEXT), KIT_PROC(device(), vkDestroyIndirectCommandsLayoutEXT),
        {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT, nullptr, 0, how.stages, sizeof(Sequence),
         pipeline.layout, size(how.tokens), how.tokens.data()});
    const VkGeneratedCommandsPipelineInfoEXT fixed{VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, nullptr,
                                                   pipeline};
    const VkGeneratedCommandsInfoEXT info{.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                          .pNext = how.set ? nullptr : &fixed,
                                          .shaderStages = how.stages,
                                          .indirectExecutionSet = how.set,
                                          .indirectCommandsLayout = layout,
                                          .indirectAddress = stream.address,
                                          .indirectAddressSize = stream.size,
                                          .maxSequenceCount = size(sequences),
                                          .sequenceCountAddress = how.count_address,
                                          .maxDrawCount = how.max_draws};
    KIT_PROC(device(), vkCmdExecuteGeneratedCommandsEXT)(commands, VK_FALSE, &info);
  }
};

}  // namespace scoria::test
