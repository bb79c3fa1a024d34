// An image: a layout, and the memory that is bound to it.
#pragma once

#include <memory>

#include "core/image/image_layout.h"
#include "core/image/surface_rect.h"
#include "icd/base/object.h"

namespace scoria::compressed {
class DecodedPlane;
}  // namespace scoria::compressed

namespace scoria::icd {

class Allocation;
class SparseRange;
class ViewCache;

class Image : public Object {
 public:
  // Throws for an image that no limit of the device admits.
  explicit Image(const VkImageCreateInfo& info);
  ~Image();

  // Null unless it is sparse.
  SparseRange* sparse() const { return sparse_.get(); }
  // A view that lives as long as the image, for descriptors that are made without one. Thread-safe.
  const ImageView& view_like(const VkImageViewCreateInfo& info);

  const ImageLayout& layout() const { return layout_; }
  // Of the memory that it needs: the layout, then any padding. `plane` counts only in a disjoint
  // image, here and in bind().
  uint64_t size(VkImageAspectFlags plane = 0) const { return layout_.binding_size(plane) + trailing_bytes_; }
  VkFormat format() const { return layout_.shape().format; }
  VkImageType type() const { return type_; }
  bool may_be_input() const { return may_be_input_; }
  // Null until memory is bound.
  std::byte* data() const { return data_[0]; }
  void bind(std::byte* data, VkImageAspectFlags plane = 0);

  // All slices of a level. No surface if the image lacks the level, the aspect or memory.
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;
  // What shaders read in place of the blocks, through a view of `format`. Null if they cannot.
  std::shared_ptr<compressed::DecodedPlane> decoded_plane(VkFormat format) const;

  // Refreshes any decoded planes for a box of blocks. See block_writes.h for who calls it.
  void decode(uint32_t level, TexelPosition origin, VkExtent3D extent) const;
  // Whether it has decoded planes, and blocks that shaders or attachments can write.
  bool views_write_blocks() const { return views_write_blocks_; }

 private:
  uint32_t binding_of(VkImageAspectFlags aspect) const { return layout_.shape().disjoint ? plane_of(aspect) : 0; }

  ImageLayout layout_;
  uint64_t trailing_bytes_;
  VkImageType type_;
  bool is_decoded_;
  bool is_mutable_;
  bool is_external_;
  bool views_write_blocks_;
  bool may_be_input_;
  std::array<std::byte*, kMaxPlanes> data_{};
  // For its own format and the other of its class. They may be one.
  std::array<std::shared_ptr<compressed::DecodedPlane>, 2> planes_;
  std::unique_ptr<SparseRange> sparse_;
  std::unique_ptr<ViewCache> views_;
};

// Throws for an image that no limit of the device admits.
ImageLayout layout_of(const VkImageCreateInfo& info);

// A swapchain, as vkBindImageMemory2 sees it.
class SwapchainMemory : public Object {
 public:
  static SwapchainMemory& of(VkSwapchainKHR swapchain) {
    return static_cast<SwapchainMemory&>(*reinterpret_cast<Object*>(swapchain));
  }

  virtual const Allocation& memory(uint32_t image_index) = 0;

 protected:
  ~SwapchainMemory() = default;
};

}  // namespace scoria::icd
