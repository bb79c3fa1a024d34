#include "core/compressed/block_blit.h"

#include <algorithm>
#include <memory>
#include <new>

#include "core/compressed/codec.h"
#include "core/format/format.h"
#include "core/image/image_layout.h"
#include "core/os/host_pages.h"
#include "core/os/memory_reserve.h"

namespace scoria::compressed {
namespace {

struct Range {
  uint32_t first = 0;
  uint32_t count = 0;
};

// The blocks that a filter can reach from between two edges.
Range blocks_between(int32_t a, int32_t b, uint32_t texels, uint32_t block_size) {
  constexpr int64_t kReach = 2;
  const auto block_of = [&](int64_t texel) {
    return static_cast<uint32_t>(std::clamp<int64_t>(texel, 0, texels - 1)) / block_size;
  };
  const uint32_t first = block_of(std::min(a, b) - kReach);
  return {first, block_of(std::max(a, b) + kReach) - first + 1};
}

}  // namespace

void blit_blocks(const Surface& blocks, VkExtent2D extent, const BlitBox& from, const Surface& target,
                 const BlitBox& to, VkFilter filter) {
  const FormatInfo& format = format_info(blocks.format);
  const VkFormat decoded = codec_of(blocks.format).decoded;
  if (!blocks.base || blocks.slices == 0 || decoded == VK_FORMAT_UNDEFINED) return;
  const ImageLayout layout({.format = decoded, .extent = {extent.width, extent.height, blocks.slices}, .tiled = false});

  // Room for all of the texels, of which only the pages that are written take memory.
  const size_t bytes = (layout.size() / page_bytes() + 2) * page_bytes();
  const auto unmap = [bytes](std::byte* pages) { unmap_pages({pages, bytes}); };
  const std::unique_ptr<std::byte, decltype(unmap)> pages(allocate_with_reserve([&] { return map_pages(bytes, {}); }),
                                                          unmap);
  if (!pages) throw std::bad_alloc();
  const Surface texels = layout.surface(pages.get(), VK_IMAGE_ASPECT_COLOR_BIT, 0);

  const Range x = blocks_between(from[0].x, from[1].x, extent.width, format.block_width);
  const Range y = blocks_between(from[0].y, from[1].y, extent.height, format.block_height);
  const Range z = blocks_between(from[0].z, from[1].z, blocks.slices, 1);
  decode_region(blocks, {x.first, y.first, z.first}, {x.count, y.count, z.count}, texels);
  blit_region(texels, from, target, to, filter);
}

}  // namespace scoria::compressed
