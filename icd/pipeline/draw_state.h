// The graphics state of a queue: what the draw path reads, and the settings that only the API distinguishes.
#pragma once

#include <span>

#include "pipeline/graphics_state.h"

namespace scoria::icd {

enum class DepthClip : uint8_t { UnlessClamped, On, Off };

struct DrawState : pipeline::GraphicsState {
  DepthClip depth_clip = DepthClip::UnlessClamped;

  // Derives the draw path's state from the settings above.
  void settle() {
    rasterization.depth_clip =
        depth_clip == DepthClip::UnlessClamped ? !rasterization.depth_clamp : depth_clip == DepthClip::On;
  }
};

// For BlendState::write_enable. Attachments past the end of `enables` are written.
inline uint32_t write_enable_mask(std::span<const VkBool32> enables) {
  uint32_t mask = ~0u;
  for (uint32_t i = 0; i < enables.size() && i < jit::kMaxColorAttachments; ++i) {
    if (!enables[i]) mask &= ~(1u << i);
  }
  return mask;
}

}  // namespace scoria::icd
