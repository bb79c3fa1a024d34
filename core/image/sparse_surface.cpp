#include "core/image/sparse_surface.h"

#include <algorithm>

#include "core/image/holes.h"

namespace scoria {
namespace {

struct Piece {
  Surface surface;
  TexelPosition position;
};

Piece piece_at(const Surface& whole, TexelPosition origin, uint32_t x, uint32_t y) {
  const TexelPosition at = {origin.x + x, origin.y + y, origin.slice};
  if (!whole.is_sparse()) return {whole, at};
  const Surface block = whole.block_at(at.x, at.y, at.slice);
  return {block, {at.x % block.width, at.y % block.height, (at.slice + whole.first_slice) % block.slices}};
}

}  // namespace

Surface Surface::block_at(uint32_t x, uint32_t y, uint32_t slice) const {
  const auto [wide, tall, deep] = block_extent(blocks, texel_bytes);
  return {.base = base + ((slice + first_slice) & -deep) * slice_pitch + uint64_t{y & -tall} * row_pitch +
                  uint64_t{x / wide} * kSparseBlockBytes,
          .format = format,
          .width = wide,
          .height = tall,
          .slices = deep,
          .samples = samples,
          .texel_bytes = texel_bytes,
          .row_pitch = wide * texel_bytes,
          .slice_pitch = kSparseBlockBytes / deep,
          .sample_pitch = sample_pitch,
          .optimal = true};
}

std::byte* Surface::sparse_texel(uint32_t x, uint32_t y, uint32_t slice, uint32_t sample) const {
  const auto [block, at] = piece_at(*this, {x, y, slice}, 0, 0);
  return block.texel(at.x, at.y, at.slice, sample);
}

void for_each_block_piece(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                          VkExtent2D extent, RectWork work) {
  VkExtent2D size{};
  for (uint32_t y = 0; y < extent.height && extent.width != 0; y += size.height) {
    for (uint32_t x = 0; x < extent.width; x += size.width) {
      const Piece read = piece_at(source, from, x, y);
      const Piece written = piece_at(target, to, x, y);
      size = {extent.width - x, extent.height - y};
      const auto limit = [&](const Surface& whole, const Piece& piece) {
        if (!whole.is_sparse()) return;
        size.width = std::min(size.width, piece.surface.width - piece.position.x);
        size.height = std::min(size.height, piece.surface.height - piece.position.y);
      };
      limit(source, read);
      limit(target, written);
      if (target.is_sparse() && is_hole(written.surface.base)) continue;
      work(read.surface, read.position, written.surface, written.position, size);
    }
  }
}

}  // namespace scoria
