#include "core/image/surface_rect.h"

#include <bit>
#include <cstring>
#include <type_traits>

#include "core/format/pixel_kernels.h"
#include "core/image/sparse_surface.h"
#include "core/image/texel_runs.h"

namespace scoria {
namespace {

// Calls `work` with the size as a constant where it is a common one, so that its memcpy calls become plain moves.
template <typename Work>
void with_texel_size(uint32_t bytes, Work work) {
  switch (bytes) {
    case 1:
      return work(std::integral_constant<size_t, 1>{});
    case 2:
      return work(std::integral_constant<size_t, 2>{});
    case 4:
      return work(std::integral_constant<size_t, 4>{});
    case 8:
      return work(std::integral_constant<size_t, 8>{});
    case 16:
      return work(std::integral_constant<size_t, 16>{});
    default:
      return work(size_t{bytes});
  }
}

constexpr size_t kLineBytes = 64;

bool is_whole_lines(const std::byte* start, size_t bytes) {
  return (reinterpret_cast<uintptr_t>(start) | bytes) % kLineBytes == 0;
}

void copy_run(const Surface& target, std::byte* to, const std::byte* from, size_t bytes) {
  if (target.streamed && is_whole_lines(to, bytes))
    return pixel_kernels().stream(to, bytes / kLineBytes, from, kLineBytes);
  std::memmove(to, from, bytes);
}

Surface one_sample(const Surface& surface, uint32_t slice, uint32_t sample) {
  Surface result = surface;
  result.base = surface.texel(0, 0, slice, sample);
  result.slices = result.samples = 1;
  return result;
}

template <bool kToTiled>
void move_bytes(std::byte* tiled, std::byte* linear, size_t bytes) {
  std::memcpy(kToTiled ? tiled : linear, kToTiled ? linear : tiled, bytes);
}

// A block is eight pairs of texels, each pair within one row.
template <bool kToTiled, typename Size>
void convert_block_row(std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count, Size size) {
  for (size_t i = 0; i < block_count; ++i, blocks += 16 * size, rows += 4 * size) {
    for (size_t row = 8; row < 12; ++row) prefetch_ahead(rows, row * pitch);
    for (size_t pair = 0; pair < 8; ++pair) {
      std::byte* row = rows + ((pair & 1) + (pair & 4) / 2) * pitch;
      move_bytes<kToTiled>(blocks + pair * 2 * size, row + (pair & 2) * size, 2 * size);
    }
  }
}

// `rect` is in the tiled surface; `rows` is the linear copy of its first texel.
template <bool kToTiled>
void convert_tiling(const Surface& tiled, const Rect& rect, std::byte* rows, size_t pitch) {
  const Rect inner = whole_blocks(rect);
  const PixelKernels& kernels = pixel_kernels();
  with_texel_size(tiled.texel_bytes, [&](auto size) {
    const auto linear = [&](uint32_t x, uint32_t y) { return rows + (y - rect.y) * pitch + (x - rect.x) * size; };
    for (uint32_t y = inner.y; y < inner.y + inner.height; y += 4) {
      std::byte* blocks = tiled.texel(inner.x, y);
      if (size != 4 && (size != 2 || inner.width % 8 != 0)) {
        convert_block_row<kToTiled>(blocks, linear(inner.x, y), pitch, inner.width / 4, size);
      } else if (kToTiled) {
        (size == 4 ? kernels.tile_32 : kernels.tile_16)(blocks, linear(inner.x, y), pitch, inner.width / 4);
      } else {
        (size == 4 ? kernels.untile_32 : kernels.untile_16)(blocks, linear(inner.x, y), pitch, inner.width / 4);
      }
    }
    for_each_border_texel(rect, inner,
                          [&](uint32_t x, uint32_t y) { move_bytes<kToTiled>(tiled.texel(x, y), linear(x, y), size); });
  });
}

void copy_through_staging(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                          VkExtent2D extent) {
  const StagingSurface staging(source, false);
  const Surface& rows = staging.surface();
  StagingSurface::for_each_piece(extent, [&](uint32_t x, uint32_t y, VkExtent2D piece) {
    convert_tiling<false>(source, {from.x + x, from.y + y, piece.width, piece.height}, rows.base, rows.row_pitch);
    if (target.tiled) {
      return convert_tiling<true>(target, {to.x + x, to.y + y, piece.width, piece.height}, rows.base, rows.row_pitch);
    }
    for (uint32_t row = 0; row < piece.height; ++row) {
      copy_run(target, target.texel(to.x + x, to.y + y + row), rows.texel(0, row),
               size_t{piece.width} * rows.texel_bytes);
    }
  });
}

// The surfaces have one slice and one sample.
void copy_sample(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                 VkExtent2D extent) {
  const Rect written = {to.x, to.y, extent.width, extent.height};
  if (runs_agree(source, from, target, to)) {
    for_each_run(target, written, [&](uint32_t x, uint32_t y, uint32_t count) {
      copy_run(target, target.texel(x, y), source.texel(x - to.x + from.x, y - to.y + from.y),
               size_t{count} * target.texel_bytes);
    });
  } else if (!source.tiled) {
    convert_tiling<true>(target, written, source.texel(from.x, from.y), source.row_pitch);
  } else if (!target.tiled && !target.streamed) {
    convert_tiling<false>(source, {from.x, from.y, extent.width, extent.height}, target.texel(to.x, to.y),
                          target.row_pitch);
  } else {
    copy_through_staging(source, from, target, to, extent);
  }
}

}  // namespace

void fill_rect(const Surface& target, uint32_t slice, const Rect& rect, const PackedTexel& texel) {
  if (target.is_sparse()) [[unlikely]] {
    const auto fill = [&](const Surface&, TexelPosition, const Surface& block, TexelPosition at, VkExtent2D size) {
      fill_rect(block, at.slice, {at.x, at.y, size.width, size.height}, texel);
    };
    return for_each_block_piece({}, {}, target, {rect.x, rect.y, slice}, {rect.width, rect.height}, fill);
  }
  const PixelKernels& kernels = pixel_kernels();
  with_texel_size(target.texel_bytes, [&](auto size) {
    alignas(64) std::byte pattern[64];
    const bool repeats = std::has_single_bit(size_t{size});
    for (size_t i = 0; repeats && i < sizeof pattern; i += size) std::memcpy(pattern + i, texel.bytes.data(), size);
    for (uint32_t sample = 0; sample < target.samples; ++sample) {
      for_each_run(target, rect, [&](uint32_t x, uint32_t y, uint32_t count) {
        std::byte* run = target.texel(x, y, slice, sample);
        if (repeats && target.streamed && is_whole_lines(run, count * size)) {
          return kernels.stream(run, count * size / kLineBytes, pattern, 0);
        }
        if (repeats && count > 1) return kernels.fill(run, count * size, pattern);
        for (uint32_t i = 0; i < count; ++i) std::memcpy(run + i * size, texel.bytes.data(), size);
      });
    }
  });
  if (target.streamed) kernels.end_streaming();
}

void copy_rect(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent2D extent) {
  if (source.is_sparse() || target.is_sparse()) [[unlikely]] {
    return for_each_block_piece(source, from, target, to, extent, [](const auto&... piece) { copy_rect(piece...); });
  }
  for (uint32_t sample = 0; sample < std::min(source.samples, target.samples); ++sample) {
    copy_sample(one_sample(source, from.slice, sample), from, one_sample(target, to.slice, sample), to, extent);
  }
  if (target.streamed) pixel_kernels().end_streaming();
}

}  // namespace scoria
