// Turns one entry point of a SPIR-V module into optimised IR.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>
#include <string_view>

#include "shader_jit/abi/heap_mapping.h"
#include "shader_jit/ir/ir.h"

namespace scoria::spirv {

struct Options {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::string_view entry_point = "main";
  const VkSpecializationInfo* specialization = nullptr;
  uint32_t subgroup_size = 16;  // a power of two, 4 to 64
  bool view_index_is_device_index = false;
  bool checks = false;  // see ir::Watching
  bool deadline = false;
  jit::HeapUse heaps = {};
  jit::Stepping stepping = jit::Stepping::Off;
};

// Throws Error, with one line that names the stage and the instruction, when the module is malformed, unsupported or
// past a limit. Safe on any bytes.
ir::Shader lower(std::span<const uint32_t> words, const Options& options);

}  // namespace scoria::spirv
