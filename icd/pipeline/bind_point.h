// The kinds of work that have bound state of their own. A new kind adds a name and its stages here.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "shader_jit/abi/rays.h"

namespace scoria::icd {

enum class BindPoint : uint8_t { Graphics, Compute, RayTracing };
inline constexpr std::array kBindPoints = {BindPoint::Graphics, BindPoint::Compute, BindPoint::RayTracing};

// Graphics has all stages that no other has.
constexpr VkShaderStageFlags stages_of(BindPoint point) {
  constexpr VkShaderStageFlags kCompute = VK_SHADER_STAGE_COMPUTE_BIT;
  if (point == BindPoint::RayTracing) return jit::kRayStages;
  return point == BindPoint::Compute ? kCompute : ~(kCompute | jit::kRayStages);
}

// Of a pipeline or shader with these stages.
constexpr BindPoint bind_point_of(VkShaderStageFlags stages) {
  if (stages != 0 && (stages & ~jit::kRayStages) == 0) return BindPoint::RayTracing;
  return stages == stages_of(BindPoint::Compute) ? BindPoint::Compute : BindPoint::Graphics;
}

constexpr BindPoint to_bind_point(VkPipelineBindPoint point) {
  if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return BindPoint::RayTracing;
  return point == VK_PIPELINE_BIND_POINT_COMPUTE ? BindPoint::Compute : BindPoint::Graphics;
}

// Whether state that is set for `stages` is set for the bind point.
constexpr bool reaches(VkShaderStageFlags stages, BindPoint point) {
  return (stages & stages_of(point)) != 0 || (stages == 0 && point == BindPoint::Graphics);
}

template <typename T>
struct ByBindPoint {
  T& operator[](BindPoint point) { return items[static_cast<size_t>(point)]; }
  const T& operator[](BindPoint point) const { return items[static_cast<size_t>(point)]; }
  friend bool operator==(const ByBindPoint&, const ByBindPoint&) = default;

  std::array<T, kBindPoints.size()> items{};
};

}  // namespace scoria::icd
