// The decoded copies of a compressed image, which shaders and blits read in place of its blocks. They follow the blocks
// in the image's memory, and whatever writes blocks must refresh them.
#pragma once

#include "core/image_layout.h"
#include "core/surface_rect.h"

namespace scoria::compressed {

class DecodedPlanes {
 public:
  // No planes, as for an image that is not compressed.
  DecodedPlanes() = default;
  // `with_sibling`: the image may also be read in the other format of its class. That takes a second plane where the
  // two decode to different bytes.
  DecodedPlanes(const ImageLayout& blocks, bool with_sibling);

  bool empty() const { return count_ == 0; }
  uint64_t size() const { return layouts_[0].size() + layouts_[1].size(); }

  // All slices of a level as they read in `format`, for an image that starts at `memory`. No surface if no plane holds
  // that format.
  Surface surface(const ImageLayout& blocks, std::byte* memory, VkFormat format, uint32_t level) const;

  // Decodes a box of blocks into every plane.
  void refresh(const ImageLayout& blocks, std::byte* memory, uint32_t level, TexelPosition origin,
               VkExtent3D extent) const;

 private:
  uint32_t count_ = 0;
  std::array<ImageLayout, 2> layouts_;
};

}  // namespace scoria::compressed
