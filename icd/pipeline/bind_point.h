// The kinds of work that have bound state of their own. A new kind adds a name and its stages here.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace scoria::icd {

enum class BindPoint : uint8_t { Graphics, Compute };
inline constexpr std::array kBindPoints = {BindPoint::Graphics, BindPoint::Compute};

// Graphics has all stages that no other has.
constexpr VkShaderStageFlags stages_of(BindPoint point) {
  constexpr VkShaderStageFlags kCompute = VK_SHADER_STAGE_COMPUTE_BIT;
  return point == BindPoint::Compute ? kCompute : ~kCompute;
}

// Of a pipeline or shader with these stages.
constexpr BindPoint bind_point_of(VkShaderStageFlags stages) {
  return stages == stages_of(BindPoint::Compute) ? BindPoint::Compute : BindPoint::Graphics;
}

constexpr BindPoint to_bind_point(VkPipelineBindPoint point) {
  return point == VK_PIPELINE_BIND_POINT_COMPUTE ? BindPoint::Compute : BindPoint::Graphics;
}

// Whether state that is set for `stages` is set for the bind point.
constexpr bool reaches(VkShaderStageFlags stages, BindPoint point) {
  return (stages & stages_of(point)) != 0 || bind_point_of(stages) == point;
}

template <typename T>
struct ByBindPoint {
  T& operator[](BindPoint point) { return items[static_cast<size_t>(point)]; }
  const T& operator[](BindPoint point) const { return items[static_cast<size_t>(point)]; }
  friend bool operator==(const ByBindPoint&, const ByBindPoint&) = default;

  std::array<T, kBindPoints.size()> items{};
};

}  // namespace scoria::icd
