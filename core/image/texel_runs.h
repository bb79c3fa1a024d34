// Cuts a rectangle of a surface into runs of texels that are neighbours in memory.
#pragma once

#include <algorithm>

#include "core/image/surface_rect.h"

namespace scoria {

// The whole 4x4 blocks within `rect`; empty, at the rectangle's origin, when there are none.
inline Rect whole_blocks(const Rect& rect) {
  const uint32_t left = (rect.x + 3) & ~3u;
  const uint32_t top = (rect.y + 3) & ~3u;
  const uint32_t right = (rect.x + rect.width) & ~3u;
  const uint32_t bottom = (rect.y + rect.height) & ~3u;
  if (left >= right || top >= bottom) return {rect.x, rect.y, 0, 0};
  return {left, top, right - left, bottom - top};
}

// Calls `visit(x, y)` for each texel of `rect` outside `inner`, which is its `whole_blocks`.
template <typename Visit>
void for_each_border_texel(const Rect& rect, const Rect& inner, Visit visit) {
  if (inner.width == rect.width && inner.height == rect.height) return;
  for (uint32_t y = rect.y; y < rect.y + rect.height; ++y) {
    const bool beside_inner = y - inner.y < inner.height;
    const uint32_t gap_begin = beside_inner ? inner.x : rect.x;
    const uint32_t gap_end = beside_inner ? inner.x + inner.width : rect.x;
    for (uint32_t x = rect.x; x < gap_begin; ++x) visit(x, y);
    for (uint32_t x = gap_end; x < rect.x + rect.width; ++x) visit(x, y);
  }
}

// Calls `visit(x, y, count)` for runs that cover `rect`. Where the rectangle ends at the edge of a tiled surface, the
// runs take in the padding, to make whole blocks.
template <typename Visit>
void for_each_run(const Surface& surface, Rect rect, Visit visit) {
  if (rect.width == 0 || rect.height == 0) return;
  if (!surface.tiled) {
    for (uint32_t y = rect.y; y < rect.y + rect.height; ++y) visit(rect.x, y, rect.width);
    return;
  }
  if (rect.x + rect.width == surface.width) rect.width += -surface.width & 3;
  if (rect.y + rect.height == surface.height) rect.height += -surface.height & 3;
  const Rect inner = whole_blocks(rect);
  for (uint32_t y = inner.y; y < inner.y + inner.height; y += 4) visit(inner.x, y, inner.width * 4);
  for_each_border_texel(rect, inner, [&](uint32_t x, uint32_t y) { visit(x, y, 1u); });
}

// Whether a run of `target` is also a run of `source`.
inline bool runs_agree(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to) {
  if (source.tiled != target.tiled) return false;
  return !source.tiled || (((from.x ^ to.x) | (from.y ^ to.y)) & 3) == 0;
}

// A small one-sample surface on the stack, through which rectangles pass in pieces when their runs do not agree.
class StagingSurface {
 public:
  static constexpr uint32_t kPieceWidth = 64;
  static constexpr uint32_t kPieceHeight = 8;

  StagingSurface(const Surface& like, bool tiled) {
    surface_.base = bytes_;
    surface_.format = like.format;
    surface_.width = kWidth;
    surface_.height = kHeight;
    surface_.texel_bytes = like.texel_bytes;
    surface_.row_pitch = kWidth * like.texel_bytes * (tiled ? 4 : 1);
    surface_.tiled = tiled;
  }
  StagingSurface(const StagingSurface&) = delete;
  StagingSurface& operator=(const StagingSurface&) = delete;

  const Surface& surface() const { return surface_; }

  // Calls `visit(x, y, piece_extent)`, with x and y relative to the rectangle.
  template <typename Visit>
  static void for_each_piece(VkExtent2D extent, Visit visit) {
    for (uint32_t y = 0; y < extent.height; y += kPieceHeight) {
      for (uint32_t x = 0; x < extent.width; x += kPieceWidth) {
        visit(x, y, VkExtent2D{std::min(kPieceWidth, extent.width - x), std::min(kPieceHeight, extent.height - y)});
      }
    }
  }

 private:
  // A piece may start anywhere in the first block.
  static constexpr uint32_t kWidth = kPieceWidth + 4;
  static constexpr uint32_t kHeight = kPieceHeight + 4;

  Surface surface_;
  alignas(64) std::byte bytes_[size_t{kWidth} * kHeight * sizeof(PackedTexel)];
};

}  // namespace scoria
