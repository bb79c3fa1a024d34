// Turns a shading rate attachment or a fragment density map into the map that the rasterizer reads.
#pragma once

#include "rasterizer/render_targets.h"

namespace scoria {
class Arena;
}

namespace scoria::icd {

// Chained to the VkRenderingInfo of a subpass, whose density map spans the framebuffer and not the render area.
struct FramebufferExtentInfo {
  static constexpr auto kType = VK_STRUCTURE_TYPE_MAX_ENUM;

  VkStructureType type = kType;
  const void* next = nullptr;
  VkExtent2D extent{};
};

// Has no surface if `info` names neither. A density map that is not dynamic is copied into `arena` now.
raster::RateMap make_rate_map(const VkRenderingInfo& info, Arena& arena);

}  // namespace scoria::icd
