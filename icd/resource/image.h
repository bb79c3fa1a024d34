// An image: a layout, and the memory that is bound to it.
#pragma once

#include "core/image_layout.h"
#include "icd/base/object.h"

namespace scoria::icd {

class Image : public Object {
 public:
  // Throws for an image that no limit of the device admits.
  explicit Image(const VkImageCreateInfo& info);

  const ImageLayout& layout() const { return layout_; }
  VkFormat format() const { return layout_.shape().format; }
  VkImageType type() const { return type_; }
  // Null until memory is bound.
  std::byte* data() const { return data_; }
  void bind(std::byte* data) { data_ = data; }

  // All slices of a level. No surface if the image lacks the level, the aspect or memory.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;

 private:
  ImageLayout layout_;
  VkImageType type_;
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
