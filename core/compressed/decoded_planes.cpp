#include "core/compressed/decoded_planes.h"

#include "core/compressed/codec.h"

namespace scoria::compressed {
namespace {

VkFormat plane_source(const ImageLayout& blocks, uint32_t plane) {
  return plane == 0 ? blocks.shape().format : sibling_of(blocks.shape().format);
}

}  // namespace

DecodedPlanes::DecodedPlanes(const ImageLayout& blocks, bool with_sibling) {
  BlockDecoder* const decode = codec_of(blocks.shape().format).decode;
  if (!decode) return;
  count_ = with_sibling && codec_of(plane_source(blocks, 1)).decode != decode ? 2 : 1;
  for (uint32_t plane = 0; plane < count_; ++plane) {
    ImageShape shape = blocks.shape();
    shape.format = codec_of(plane_source(blocks, plane)).decoded;
    shape.tiled = false;
    layouts_[plane] = ImageLayout(shape);
  }
}

Surface DecodedPlanes::surface(const ImageLayout& blocks, std::byte* memory, VkFormat format, uint32_t level) const {
  if (!memory || level >= blocks.shape().levels) return {};
  const Codec wanted = codec_of(format);
  memory += blocks.size();
  for (uint32_t plane = 0; plane < count_; memory += layouts_[plane++].size()) {
    if (codec_of(plane_source(blocks, plane)).decode != wanted.decode) continue;
    Surface texels = layouts_[plane].surface(memory, VK_IMAGE_ASPECT_COLOR_BIT, level);
    texels.format = wanted.decoded;
    return texels;
  }
  return {};
}

void DecodedPlanes::refresh(const ImageLayout& blocks, std::byte* memory, uint32_t level, TexelPosition origin,
                            VkExtent3D extent) const {
  if (level >= blocks.shape().levels) return;
  for (uint32_t plane = 0; plane < count_; ++plane) {
    Surface source = blocks.surface(memory, VK_IMAGE_ASPECT_COLOR_BIT, level);
    source.format = plane_source(blocks, plane);
    decode_region(source, origin, extent, surface(blocks, memory, source.format, level));
  }
}

}  // namespace scoria::compressed
