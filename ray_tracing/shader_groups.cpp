#include "ray_tracing/shader_groups.h"

#include <bit>
#include <string>

#include "core/base/hash.h"
#include "core/common/error.h"

namespace scoria::rays {

ShaderGroups::ShaderGroups(std::vector<jit::Shader*> shaders, std::vector<ShaderGroup> groups, uint32_t max_recursion,
                           uint32_t ray_flags)
    : shaders_(std::move(shaders)),
      groups_(std::move(groups)),
      table_(std::bit_ceil(2 * groups_.size() + 1)),
      max_recursion_(max_recursion),
      ray_flags_(ray_flags) {
  constexpr VkShaderStageFlags kStages[] = {
      VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR,
      VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, VK_SHADER_STAGE_INTERSECTION_BIT_KHR};
  for (uint32_t number = 0; number < groups_.size(); ++number) {
    ShaderGroup& group = groups_[number];
    Hasher hasher;
    for (size_t role = 0; role < group.shaders.size(); ++role) {
      const uint32_t index = group.shaders[role];
      if (index == ShaderGroup::kUnused) continue;
      if (index >= shaders_.size() || (shaders_[index]->info().stage & kStages[role]) == 0) {
        throw Error(VK_ERROR_INITIALIZATION_FAILED,
                    "shader group " + std::to_string(number) + " names a stage that is missing, or of another kind");
      }
      if (role == VK_SHADER_GROUP_SHADER_GENERAL_KHR) group.general_stage = shaders_[index]->info().stage;
      hasher.add(shaders_[index]->info().source_hash);
    }
    group.handle = {hasher.finish().low | 1};
    if (uint32_t& entry = table_[place_of(group.handle[0])]; entry == 0) entry = number + 1;
  }
}

}  // namespace scoria::rays
