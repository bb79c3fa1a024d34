// The rows that this release writes for fragments and shapes, and the attachments that they speak of.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "capture/events.h"
#include "rasterizer/render_targets.h"

namespace scoria::capture {

inline constexpr uint32_t kDepthTarget = jit::kMaxColorAttachments;
inline constexpr uint32_t kStencilTarget = kDepthTarget + 1;
inline constexpr uint32_t kTargetCount = kStencilTarget + 1;
inline constexpr uint32_t kOutputBytes = 16;

// How a fragment's row opens. The columns of each attachment follow.
struct FragmentHead {
  uint16_t x, y, layer;
  uint8_t sample;
  Fate fate;
  uint32_t instance, primitive;
  float depth;
  uint8_t flags;
};
inline constexpr uint32_t kFragmentHeadBytes = offsetof(FragmentHead, flags) + 1;

// A piece of a primitive on the screen, for wireframes.
struct ShapeRow {
  int32_t points[3][2];  // in 1/256 of a pixel
  uint16_t layer;
  uint8_t corners;
  uint8_t flags;
};

// An attachment that the pass has.
struct Plane {
  uint32_t target;  // the number of a colour attachment, kDepthTarget or kStencilTarget
  const raster::Attachment* attachment;
  uint32_t texel_bytes;
  uint32_t samples;
  uint32_t output_offset;  // in a fragment's row; for colour only
  uint32_t after_offset;
  bool holds_floats;

  bool is_color() const { return target < kDepthTarget; }
  std::string slot() const;
};

struct PassLayout {
  // `targets` must outlive the layout.
  explicit PassLayout(const raster::RenderTargets& targets);

  std::vector<Column> fragment_columns() const;
  static std::vector<Column> shape_columns();

  Box area;
  uint32_t layers;
  bool has_rates;
  std::vector<Plane> planes;
  uint32_t row_bytes = kFragmentHeadBytes;
};

}  // namespace scoria::capture
