// Turns the regions of image copies into copies between surfaces, for commands and for host copies alike.
#pragma once

#include "core/image/surface_rect.h"
#include "icd/resource/block_writes.h"
#include "icd/resource/image.h"

namespace scoria::icd {

// One aspect of one region. Positions and extents count blocks.
struct SurfaceCopy {
  Surface source;
  TexelPosition from;
  Surface target;
  TexelPosition to;
  VkExtent3D extent;
  const Image* target_image = nullptr;  // null when the target is not an image
  uint32_t target_level = 0;

  void run() const;
  // The last step of run(), for a caller that has moved the bytes itself.
  void decode() const {
    if (target_image) decode_copied_blocks(*target_image, target_level, to, extent);
  }
  SurfaceCopy reversed() const { return {target, to, source, from, extent}; }
};

// A part of an image, as copy regions give it.
struct ImagePart {
  const Image& image;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
};

// `aspect` is that of the source. A colour source may go to depth or stencil, and the reverse.
SurfaceCopy plan_image_copy(const ImagePart& source, const ImagePart& target, VkExtent3D extent,
                            VkImageAspectFlags aspect);

// From rows in `memory` to the image. A `row_length` or `image_height` of 0 means tight packing. Throws if the rows
// do not fit in `memory_size` bytes.
SurfaceCopy plan_upload(std::byte* memory, uint64_t memory_size, uint32_t row_length, uint32_t image_height,
                        const ImagePart& target, VkExtent3D extent);

}  // namespace scoria::icd
