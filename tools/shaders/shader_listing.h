// `scoria shader`: what the compiler makes of a SPIR-V module.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

#include "tools/output.h"

namespace scoria::tools {

struct ShaderOptions {
  std::string file;
  std::string emit = "ir";  // or "spirv", "llvm" or "asm"
  std::string entry;        // empty: any
  std::string stage;        // as glslang names stages; empty: any
};

// Such as "frag". All stages for a name that is not known.
VkShaderStageFlagBits stage_of_extension(std::string_view name);

// The process must not have read its settings yet.
void run_shader(const ShaderOptions& options, Style style);

}  // namespace scoria::tools
