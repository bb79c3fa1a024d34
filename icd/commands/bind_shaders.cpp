// The commands that bind pipelines and shader objects.
#include "icd/base/entry.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"
#include "icd/recording/executor.h"

namespace scoria::icd {

void entry::CmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint, VkPipeline pipeline) {
  record_setting(commands, {SettingKey::Pipeline, reinterpret_cast<uintptr_t>(from_handle(pipeline))},
                 [pipeline](Replay& replay) { replay.state().bind(*from_handle(pipeline)); });
}

void entry::CmdBindShadersEXT(VkCommandBuffer commands, uint32_t count, const VkShaderStageFlagBits* stages,
                              const VkShaderEXT* shaders) {
  for (uint32_t i = 0; i < count; ++i) {
    const ShaderObject* const shader = shaders ? from_handle(shaders[i]) : nullptr;
    const VkShaderStageFlagBits stage = shader ? shader->stage() : stages[i];
    record_setting(commands, {}, [stage, shader](Replay& replay) { replay.state().bind(stage, shader); });
  }
}

}  // namespace scoria::icd
