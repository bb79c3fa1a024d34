#include "icd/pipeline/shader_object.h"

#include <bit>

#include "icd/base/entry.h"
#include "icd/command/executor.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/device/device.h"
#include "icd/pipeline/stages.h"
#include "icd/pipeline/subgroup_size.h"

namespace scoria::icd {
namespace {

void bind_stage(Executor& executor, VkShaderStageFlagBits bit, const ShaderObject* object, jit::Shader* shader) {
  BoundObjects& bound = executor.bound;
  bound.shaders[static_cast<size_t>(std::countr_zero(uint32_t{bit})) % BoundObjects::kStageBits] = object;
  (bit == VK_SHADER_STAGE_COMPUTE_BIT ? bound.compute : bound.graphics) = nullptr;
  if (bit == VK_SHADER_STAGE_COMPUTE_BIT) executor.compute_shader = shader;
  const auto* stage = std::ranges::find(kGraphicsStages, bit, &GraphicsStage::bit);
  if (stage == std::end(kGraphicsStages)) return;

  DrawState& state = executor.graphics;
  if (std::exchange(state.shaders.*stage->slot, shader) != shader) state.dirty |= pipeline::dirty::kShaders;
  // Only a pipeline can ask for sample shading from outside its shader, or use fewer discard rectangles than there are.
  if (std::exchange(state.viewport.discard.count, raster::kMaxDiscardRectangles) != raster::kMaxDiscardRectangles) {
    state.dirty |= pipeline::dirty::kViewport;
  }
  if (std::exchange(state.multisample.sample_shading, false)) state.dirty |= pipeline::dirty::kFixedFunction;
}

}  // namespace

ShaderObject::ShaderObject(Device& device, const VkShaderCreateInfoEXT& info) : binary_(ShaderBinary::from(info)) {
  const PipelineLayout layout({info.pSetLayouts, info.setLayoutCount});
  const VkSpecializationInfo specialization{static_cast<uint32_t>(binary_.constants.size()), binary_.constants.data(),
                                            binary_.constant_data.size(), binary_.constant_data.data()};
  const jit::ShaderSource source{binary_.spirv,     info.stage, binary_.entry_point.c_str(),       &specialization,
                                 layout.bindings(), nullptr,    required_subgroup_size(info.pNext)};
  shader_ = device.shaders().obtain(source).shader;
}

void ShaderObject::bind(Executor& executor) const { bind_stage(executor, shader_->info().stage, this, shader_.get()); }

VkResult entry::CreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT* infos,
                                 const VkAllocationCallbacks* callbacks, VkShaderEXT* shaders) {
  std::fill_n(shaders, count, VK_NULL_HANDLE);
  for (uint32_t i = 0; i < count; ++i) create_child(device, callbacks, &shaders[i], *from_handle(device), infos[i]);
  return VK_SUCCESS;
}

void entry::DestroyShaderEXT(VkDevice device, VkShaderEXT shader, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, shader);
}

VkResult entry::GetShaderBinaryDataEXT(VkDevice, VkShaderEXT shader, size_t* size, void* data) {
  const std::vector<std::byte> bytes = from_handle(shader)->binary().serialise();
  if (data && *size < bytes.size()) {
    *size = 0;
    return VK_INCOMPLETE;
  }
  if (data) std::ranges::copy(bytes, static_cast<std::byte*>(data));
  *size = bytes.size();
  return VK_SUCCESS;
}

void entry::CmdBindShadersEXT(VkCommandBuffer commands, uint32_t count, const VkShaderStageFlagBits* stages,
                              const VkShaderEXT* shaders) {
  for (uint32_t i = 0; i < count; ++i) {
    if (const ShaderObject* shader = shaders ? from_handle(shaders[i]) : nullptr) {
      record(commands, [shader](Executor& executor) { shader->bind(executor); });
    } else {
      record(commands, [stage = stages[i]](Executor& executor) { bind_stage(executor, stage, nullptr, nullptr); });
    }
  }
}

}  // namespace scoria::icd
