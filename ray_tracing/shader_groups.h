// The shaders of a ray-tracing pipeline, in the groups that binding tables name by their handles.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "shader_jit/shader.h"

namespace scoria::rays {

inline constexpr uint32_t kHandleBytes = 32;
inline constexpr uint32_t kMaxRecursion = 31;

// It follows from the group's shaders alone. So a library's handles hold in every pipeline that links it, and those of
// a capture hold in its replay. No group has zeros, which name the group without shaders.
using GroupHandle = std::array<uint64_t, kHandleBytes / 8>;

struct ShaderGroup {
  static constexpr uint32_t kUnused = VK_SHADER_UNUSED_KHR;

  std::array<uint32_t, 4> shaders = {kUnused, kUnused, kUnused, kUnused};  // by VkShaderGroupShaderKHR
  // These two are filled in by ShaderGroups.
  GroupHandle handle = {};
  VkShaderStageFlags general_stage = 0;
};

class ShaderGroups {
 public:
  // The shaders outlive it. Throws Error if a group names one that is missing, or of another stage.
  ShaderGroups(std::vector<jit::Shader*> shaders, std::vector<ShaderGroup> groups, uint32_t max_recursion,
               uint32_t ray_flags);

  std::span<jit::Shader* const> shaders() const { return shaders_; }
  std::span<const ShaderGroup> groups() const { return groups_; }
  uint32_t max_recursion() const { return max_recursion_; }
  // Added to those of every ray.
  uint32_t ray_flags() const { return ray_flags_; }

  // By the first word of its handle. Null if there is none.
  const ShaderGroup* find(uint64_t key) const {
    const uint32_t entry = table_[place_of(key)];
    return entry != 0 ? &groups_[entry - 1] : nullptr;
  }

 private:
  size_t place_of(uint64_t key) const {
    for (size_t place = key >> 8;; ++place) {
      place &= table_.size() - 1;
      if (table_[place] == 0 || groups_[table_[place] - 1].handle[0] == key) return place;
    }
  }

  std::vector<jit::Shader*> shaders_;
  std::vector<ShaderGroup> groups_;
  std::vector<uint32_t> table_;  // open addressing, with a group's number plus one
  uint32_t max_recursion_;
  uint32_t ray_flags_;
};

}  // namespace scoria::rays
