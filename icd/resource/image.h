// An image: a layout, and the memory that is bound to it.
#pragma once

#include "core/compressed/decoded_planes.h"
#include "core/image_layout.h"
#include "icd/base/object.h"

namespace scoria::icd {

class Image : public Object {
 public:
  // Throws for an image that no limit of the device admits.
  explicit Image(const VkImageCreateInfo& info);

  const ImageLayout& layout() const { return layout_; }
  // Of the memory that it needs: the layout, then any decoded planes and padding.
  uint64_t size() const { return size_; }
  VkFormat format() const { return layout_.shape().format; }
  VkImageType type() const { return type_; }
  // Null until memory is bound.
  std::byte* data() const { return data_; }
  void bind(std::byte* data) { data_ = data; }

  // All slices of a level. No surface if the image lacks the level, the aspect or memory.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  // The same for reading in `format`: a compressed format gives the decoded texels.
  Surface readable_surface(VkFormat format, VkImageAspectFlags aspect, uint32_t level) const;

  // Follows every write to a box of blocks. It does nothing for an image without decoded planes.
  void decode(uint32_t level, TexelPosition origin, VkExtent3D extent) const {
    decoded_.refresh(layout_, data_, level, origin, extent);
  }
  // Whether it has decoded planes, and blocks that shaders or attachments can write.
  bool views_write_blocks() const { return views_write_blocks_; }

 private:
  ImageLayout layout_;
  compressed::DecodedPlanes decoded_;
  uint64_t size_;
  VkImageType type_;
  bool views_write_blocks_;
  std::byte* data_ = nullptr;
};

// Calls `visit` with each of the colour, depth and stencil bits of `aspects`.
template <typename Visit>
void for_each_aspect(VkImageAspectFlags aspects, Visit visit) {
  for (const auto aspect : {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
    if (aspects & aspect) visit(aspect);
  }
}

}  // namespace scoria::icd
