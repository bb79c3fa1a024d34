// Keeps a compressed image's decoded planes up to date when its blocks are written through an uncompressed view. The
// queue that wrote them decodes them before anything can be ordered after the write, so a reader needs no work of its
// own: it may be on another queue, or use an alias of the image.
#pragma once

#include <vector>

#include "core/image/surface_rect.h"
#include "icd/base/object.h"

namespace scoria::icd {

// The blocks that one uncompressed view covers.
class BlockView {
 public:
  // `written` is the flag that shaders raise when they store through the view.
  BlockView(const Image& image, uint32_t level, uint32_t first_slice, uint32_t slice_count, uint32_t& written);
  ~BlockView();
  BlockView(const BlockView&) = delete;
  BlockView& operator=(const BlockView&) = delete;

 private:
  friend class BlockWrites;

  void decode(const VkRect2D& area) const;

  const Image& image_;
  uint32_t level_;
  uint32_t first_slice_;
  uint32_t slice_count_;
  uint32_t& written_;
};

// The writes of one queue.
class BlockWrites {
 public:
  // Whether any such view exists.
  static bool are_possible();

  // For an attachment of the render pass instance that begins next.
  void attach(const BlockView& view, const VkRect2D& area) { attached_.push_back({&view, area}); }
  void detach_all() { attached_.clear(); }
  // Decodes the attachments, and the views that shaders have stored through. The work so far must be complete.
  void decode() const;
  // Forgets the attachments of failed work. Its stores are decoded, while their memory still exists.
  void abandon() noexcept;

 private:
  struct Attached {
    const BlockView* view;
    VkRect2D area;
  };

  std::vector<Attached> attached_;
};

// Follows a copy to a box of blocks. It does nothing for an image without decoded planes.
void decode_copied_blocks(const Image& image, uint32_t level, TexelPosition origin, VkExtent3D extent);

// For a transition from `old_layout`. The planes may be those of an earlier image at the same address.
void decode_zeroed_blocks(const Image& image, VkImageLayout old_layout);
}  // namespace scoria::icd
