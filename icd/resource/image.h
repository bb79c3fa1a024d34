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
  // Of the memory that it needs: the layout, then any decoded planes and padding. `plane` counts only in a disjoint
  // image, here and in bind().
  uint64_t size(VkImageAspectFlags plane = 0) const { return layout_.binding_size(plane) + trailing_bytes_; }
  VkFormat format() const { return layout_.shape().format; }
  VkImageType type() const { return type_; }
  bool may_be_input() const { return may_be_input_; }
  // Null until memory is bound.
  std::byte* data() const { return data_[0]; }
  void bind(std::byte* data, VkImageAspectFlags plane = 0) { data_[binding_of(plane)] = data; }

  // All slices of a level. No surface if the image lacks the level, the aspect or memory.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  // The same for reading in `format`: a compressed format gives the decoded texels.
  Surface readable_surface(VkFormat format, VkImageAspectFlags aspect, uint32_t level) const;

  // Refreshes any decoded planes for a box of blocks. See transfer/block_writes.h for who calls it.
  void decode(uint32_t level, TexelPosition origin, VkExtent3D extent) const {
    decoded_.refresh(layout_, data(), level, origin, extent);
  }
  // Whether it has decoded planes, and blocks that shaders or attachments can write.
  bool views_write_blocks() const { return views_write_blocks_; }

 private:
  uint32_t binding_of(VkImageAspectFlags aspect) const { return layout_.shape().disjoint ? plane_of(aspect) : 0; }

  ImageLayout layout_;
  compressed::DecodedPlanes decoded_;
  uint64_t trailing_bytes_;
  VkImageType type_;
  bool views_write_blocks_;
  bool may_be_input_;
  std::array<std::byte*, kMaxPlanes> data_{};
};

}  // namespace scoria::icd
