#include "core/image/transfer.h"

#include <algorithm>
#include <cstring>

#include "core/format/pixel_kernels.h"
#include "core/image/holes.h"
#include "core/tasks/scheduler.h"

namespace scoria {
namespace {

uint32_t divide_up(uint64_t value, uint64_t divisor) { return static_cast<uint32_t>((value + divisor - 1) / divisor); }

// Leaves out the holes of `target`.
void for_each_stretch(std::span<std::byte> target, FunctionRef<void(size_t offset, size_t bytes)> body) {
  for (size_t start = 0, bytes = 0; start < target.size(); start += bytes) {
    bytes = alike_bytes(target.subspan(start));
    if (is_hole(&target[start])) continue;
    parallel_for(divide_up(bytes, kTransferTaskBytes), [&](uint32_t index, uint32_t) {
      const size_t offset = index * kTransferTaskBytes;
      body(start + offset, std::min<size_t>(kTransferTaskBytes, bytes - offset));
    });
  }
}

VkExtent3D cut_to_surface(VkExtent3D extent, const Surface& surface, TexelPosition origin) {
  if (!surface.base) return {};
  const auto cut = [](uint32_t size, uint32_t start, uint32_t end) {
    return std::min(size, end - std::min(start, end));
  };
  return {cut(extent.width, origin.x, surface.width), cut(extent.height, origin.y, surface.height),
          cut(extent.depth, origin.slice, surface.slices)};
}

void for_each_band_pair(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                        VkExtent3D extent, FunctionRef<void(TexelPosition, TexelPosition, VkExtent2D)> body) {
  if (source.texel_bytes != target.texel_bytes) return;
  extent = cut_to_surface(cut_to_surface(extent, source, from), target, to);
  // Bands are counted from a block border of the tiled side, so that none splits a row of blocks.
  const uint32_t skipped = (target.tiled ? to.y : from.y) % 4;
  const uint64_t row_bytes = uint64_t{extent.width} * source.texel_bytes * source.samples;
  for_each_band(extent.depth, extent.height + skipped, row_bytes, [&](uint32_t slice, uint32_t row, uint32_t count) {
    const uint32_t first = std::max(row, skipped) - skipped;
    body({from.x, from.y + first, from.slice + slice}, {to.x, to.y + first, to.slice + slice},
         {extent.width, row + count - skipped - first});
  });
}

}  // namespace

void for_each_band(uint32_t slices, uint32_t height, uint64_t row_cost,
                   FunctionRef<void(uint32_t slice, uint32_t first_row, uint32_t row_count)> body) {
  if (slices == 0 || height == 0 || row_cost == 0) return;
  const uint32_t band_rows = divide_up(kTransferTaskBytes, row_cost * 4) * 4;
  const uint32_t bands = divide_up(height, band_rows);
  const uint32_t slices_per_task = divide_up(kTransferTaskBytes, row_cost * height);
  parallel_for(divide_up(slices, slices_per_task) * bands, [&](uint32_t index, uint32_t) {
    const uint32_t first_slice = index / bands * slices_per_task;
    const uint32_t first_row = index % bands * band_rows;
    for (uint32_t slice = first_slice; slice < std::min(first_slice + slices_per_task, slices); ++slice) {
      body(slice, first_row, std::min(band_rows, height - first_row));
    }
  });
}

void copy_memory(std::byte* target, const std::byte* source, size_t bytes) {
  for_each_stretch({target, bytes},
                   [&](size_t offset, size_t count) { std::memmove(target + offset, source + offset, count); });
}

void fill_memory(std::byte* target, size_t word_count, uint32_t word) {
  std::array<uint32_t, 16> pattern{};
  pattern.fill(word);
  for_each_stretch({target, word_count * sizeof word}, [&](size_t offset, size_t bytes) {
    pixel_kernels().fill(target + offset, bytes, reinterpret_cast<const std::byte*>(pattern.data()));
  });
}

void clear_surface(const Surface& target, const PackedTexel& texel) {
  if (!target.base) return;
  const uint64_t row_bytes = uint64_t{target.width} * target.texel_bytes * target.samples;
  Surface whole = target;
  whole.streamed = row_bytes * target.height * target.slices >= kLeastStreamedBytes;
  for_each_band(target.slices, target.height, row_bytes, [&](uint32_t slice, uint32_t row, uint32_t count) {
    fill_rect(whole, slice, {0, row, target.width, count}, texel);
  });
}

void copy_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                 VkExtent3D extent) {
  for_each_band_pair(source, from, target, to, extent, [&](TexelPosition read, TexelPosition written, VkExtent2D band) {
    copy_rect(source, read, target, written, band);
  });
}

void resolve_region(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to,
                    VkExtent3D extent, VkResolveModeFlagBits mode) {
  for_each_band_pair(source, from, target, to, extent, [&](TexelPosition read, TexelPosition written, VkExtent2D band) {
    resolve_rect(source, read, target, written, band, mode);
  });
}

}  // namespace scoria
