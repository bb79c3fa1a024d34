#include "examples/kit/transfer.h"

#include <bit>

#include "examples/kit/commands.h"

namespace kit {
namespace {

VkBufferImageCopy whole_level(const Image& image, Level level) {
  const VkImageAspectFlags first_aspect = 1U << std::countr_zero(image.aspects);
  return {.imageSubresource = {level.aspect != 0 ? level.aspect : first_aspect, level.index, 0, image.desc.layers},
          .imageExtent = image.extent(level.index)};
}

Pixels<Rgba8> halve(const Pixels<Rgba8>& large) {
  Pixels<Rgba8> small{large.width / 2, large.height / 2, std::vector<Rgba8>(large.texels.size() / 4)};
  for (size_t y = 0; y < small.height; ++y) {
    for (size_t x = 0; x < small.width; ++x) {
      const Rgba8* upper = &large(2 * x, 2 * y);
      const Rgba8* lower = &large(2 * x, 2 * y + 1);
      Rgba8& mean = small(x, y);
      for (size_t c = 0; c < 4; ++c) {
        mean[c] = static_cast<uint8_t>((upper[0][c] + upper[1][c] + lower[0][c] + lower[1][c] + 2) / 4);
      }
    }
  }
  return small;
}

}  // namespace

void upload_bytes(const Device& device, const Image& image, const void* bytes, size_t size, Level level) {
  const Buffer staging = make_buffer(device, size, bytes);
  const VkBufferImageCopy region = whole_level(image, level);
  run(device, [&](Commands& commands) {
    vkCmdCopyBufferToImage(commands, staging, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

Buffer download_bytes(const Device& device, const Image& image, size_t texel_bytes, Level level) {
  const VkBufferImageCopy region = whole_level(image, level);
  const VkExtent3D& extent = region.imageExtent;
  Buffer staging = make_buffer(device, texel_bytes * extent.width * extent.height * extent.depth * image.desc.layers);
  run(device, [&](Commands& commands) {
    vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, staging, 1, &region);
  });
  return staging;
}

MipChain make_mip_chain(uint32_t size, const std::function<Rgba8(uint32_t, uint32_t)>& texel) {
  if (!std::has_single_bit(size)) throw std::invalid_argument("a mip chain's size must be a power of two");
  MipChain levels = {{size, size, std::vector<Rgba8>(size_t{size} * size)}};
  for (uint32_t y = 0; y < size; ++y) {
    for (uint32_t x = 0; x < size; ++x) levels[0](x, y) = texel(x, y);
  }
  while (levels.back().width > 1) levels.push_back(halve(levels.back()));
  return levels;
}

Image make_texture(const Device& device, const MipChain& levels, VkFormat format) {
  Image image = make_image(device, {.format = format,
                                    .width = levels.at(0).width,
                                    .height = levels[0].height,
                                    .levels = static_cast<uint32_t>(levels.size()),
                                    .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  for (uint32_t level = 0; level < levels.size(); ++level)
    upload(device, image, levels[level].texels, {.index = level});
  return image;
}

}  // namespace kit
