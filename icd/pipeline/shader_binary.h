// The binary form of a shader object: its SPIR-V, entry point, specialisation and heap mappings, with a version and a
// checksum. That of a pipeline is one of these for each of its stages.
// Machine code depends on draw state and comes from the code caches, so a binary is the same on every machine.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "icd/device/shader_table.h"
#include "icd/resource/sampler.h"
#include "shader_jit/shader.h"

namespace scoria::icd {

struct ShaderBinary {
  // From either code type. Throws Error(VK_INCOMPATIBLE_SHADER_BINARY_EXT) for bytes that are stale or damaged.
  static ShaderBinary from(const VkShaderCreateInfoEXT& info);
  // `next` is the chain that may hold mappings.
  static ShaderBinary from(std::span<const uint32_t> spirv, const char* entry_point,
                           const VkSpecializationInfo* specialization, const void* next);
  // `source` has all that a binary does not.
  ShaderTable::Found obtain(Device& device, jit::ShaderSource source) const;

  std::vector<std::byte> serialise() const;

  std::vector<uint32_t> spirv;
  std::string entry_point;
  std::vector<VkSpecializationMapEntry> constants;
  std::vector<std::byte> constant_data;
  std::vector<jit::HeapMapping> mappings;
  std::vector<SamplerState> embedded_samplers;
};

// By the stage's bit. A ray-tracing pipeline may have many shaders of one stage, so there its index is above that bit.
using PipelineCode = std::map<uint32_t, ShaderBinary>;
constexpr uint32_t code_key(VkShaderStageFlagBits stage, uint32_t index) {
  return stage & jit::kRayStages ? stage | index << 14 : static_cast<uint32_t>(stage);
}

std::vector<std::byte> serialise(const PipelineCode& code);
// Throws Error(VK_ERROR_INITIALIZATION_FAILED) for bytes that are stale or damaged.
PipelineCode parse_pipeline_code(std::span<const std::byte> bytes);

}  // namespace scoria::icd
