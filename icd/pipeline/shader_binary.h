// The binary form of a shader object: its SPIR-V, entry point and specialisation, with a version and a checksum.
// Machine code depends on draw state and comes from the code caches, so a binary is the same on every machine.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace scoria::icd {

struct ShaderBinary {
  // From either code type. Throws Error(VK_INCOMPATIBLE_SHADER_BINARY_EXT) for bytes that are stale or damaged.
  static ShaderBinary from(const VkShaderCreateInfoEXT& info);

  std::vector<std::byte> serialise() const;

  std::vector<uint32_t> spirv;
  std::string entry_point;
  std::vector<VkSpecializationMapEntry> constants;
  std::vector<std::byte> constant_data;
};

}  // namespace scoria::icd
