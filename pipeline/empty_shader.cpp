#include "pipeline/empty_shader.h"

namespace scoria::pipeline {

std::shared_ptr<jit::Shader> make_empty_fragment_shader() {
  // clang-format off
  static constexpr uint32_t kModule[] = {
      0x07230203, 0x00010000, 0, 5, 0,   // SPIR-V 1.0, with ids below 5
      0x00020011, 1,                     // OpCapability Shader
      0x0003000e, 0, 1,                  // OpMemoryModel Logical GLSL450
      0x0005000f, 4, 1, 0x6e69616d, 0,   // OpEntryPoint Fragment %1 "main"
      0x00030010, 1, 7,                  // OpExecutionMode %1 OriginUpperLeft
      0x00020013, 2,                     // %2 = OpTypeVoid
      0x00030021, 3, 2,                  // %3 = OpTypeFunction %2
      0x00050036, 2, 1, 0, 3,            // %1 = OpFunction %2 None %3
      0x000200f8, 4,                     // %4 = OpLabel
      0x000100fd,                        // OpReturn
      0x00010038,                        // OpFunctionEnd
  };
  // clang-format on
  return jit::Shader::create({.spirv = kModule, .stage = VK_SHADER_STAGE_FRAGMENT_BIT});
}

}  // namespace scoria::pipeline
