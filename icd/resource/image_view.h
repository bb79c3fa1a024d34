// Some levels and layers of an image, in the two forms that rendering needs: attachment surfaces and a descriptor.
#pragma once

#include <memory>

#include "core/image/surface.h"
#include "icd/base/object.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/texel/ycbcr_descriptor.h"

namespace scoria::jit {
class CompressedView;
}  // namespace scoria::jit

namespace scoria::icd {

class BlockView;

class ImageView : public Object {
 public:
  explicit ImageView(const VkImageViewCreateInfo& info);
  ~ImageView();

  VkImageViewCreateFlags flags() const { return flags_; }
  VkImageViewType type() const { return type_; }
  VkFormat format() const { return format_; }
  VkImageAspectFlags aspects() const { return aspects_; }
  VkImage image() const { return image_; }
  const VkImageSubresourceRange& range() const { return range_; }

  // The view's layers of its first level, for one aspect of the image's format, whether or not the view names it.
  // No surface for an aspect that the format lacks.
  Surface surface(VkImageAspectFlags aspect) const {
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return stencil_;
    return aspect & main_aspect_ ? main_ : Surface{};
  }

  // Of the depth, when the view names both depth and stencil.
  const jit::ImageDescriptor& descriptor() const { return descriptor_; }
  const jit::ImageDescriptor& storage_descriptor() const { return storage_ ? *storage_ : descriptor_; }
  // Null unless the view can write the blocks of a compressed image that has decoded planes.
  const BlockView* blocks() const { return blocks_.get(); }

  // Where the tables lie that its descriptors point to, if it was made for capture and replay.
  uint64_t capture_address() const { return reinterpret_cast<uintptr_t>(replayed_.get()); }

 private:
  struct ReplayTables;
  struct Unmap {
    void operator()(ReplayTables* tables) const;
  };

  void place_for_replay(const VkImageViewCreateInfo& info);
  jit::LevelTable& levels();
  void describe_planes(const VkImageViewCreateInfo& info, const PlanarFormat& format);
  void describe_texels(const VkImageViewCreateInfo& info);
  void describe_blocks(const VkImageViewCreateInfo& info);
  void describe_storage(const VkImageViewCreateInfo& info);

  VkImageViewCreateFlags flags_;
  VkImageViewType type_;
  VkImage image_;
  VkImageSubresourceRange range_;
  VkFormat format_;
  VkImageAspectFlags aspects_;
  VkImageAspectFlags main_aspect_;  // colour or depth
  Surface main_;
  Surface stencil_;
  jit::ImageDescriptor descriptor_;
  std::unique_ptr<ReplayTables, Unmap> replayed_;  // in place of the three kinds of table below
  std::unique_ptr<jit::YcbcrPlanes> planes_;       // only in a view of all planes of a planar image
  std::unique_ptr<jit::ImageDescriptor> storage_;  // only where it differs from descriptor_
  std::unique_ptr<jit::LevelTable> storage_levels_;
  std::unique_ptr<BlockView> blocks_;  // refers to storage_levels_
  alignas(64) jit::LevelTable levels_;
  std::unique_ptr<jit::CompressedView> compressed_;  // refers to levels_
};

}  // namespace scoria::icd
