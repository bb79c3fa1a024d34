// How an image's planes, levels, layers and samples are placed in its memory.
#pragma once

#include <array>
#include <tuple>

#include "core/format/planar_format.h"
#include "core/image/surface.h"

namespace scoria {

inline constexpr uint32_t kMaxMipLevels = 15;    // 16384 texels
inline constexpr uint32_t kImageAlignment = 64;  // of an image, and of each level of each plane within it

struct ImageShape {
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent3D extent = {1, 1, 1};
  uint32_t levels = 1;
  uint32_t layers = 1;
  uint32_t samples = 1;
  bool tiled = true;
  bool disjoint = false;  // each plane of a planar format has memory of its own, and offsets count from its start
  bool optimal = false;   // the application cannot see the layout
  bool corner_sampled = false;
  BlockShape blocks = BlockShape::None;  // only where it is not `tiled`
  // Of a linear image with one level and layer, by plane. A pitch of 0 leaves both to the layout.
  std::array<uint32_t, kMaxPlanes> given_pitches{};
  std::array<uint32_t, kMaxPlanes> given_offsets{};

  friend bool operator==(const ImageShape& a, const ImageShape& b) {
    const auto members = [](const ImageShape& s) {
      return std::tie(s.format, s.extent.width, s.extent.height, s.extent.depth, s.levels, s.layers, s.samples, s.tiled,
                      s.disjoint, s.optimal, s.corner_sampled, s.blocks, s.given_pitches, s.given_offsets);
    };
    return members(a) == members(b);
  }
};

// Outermost first: plane (depth, then stencil), level, slice, sample, row. So the layers of a level are the slices of
// one Surface, as the depth slices of a 3D level are. Rows of texels are padded to 16 bytes or more. Each level of
// a sparse image is padded to whole blocks.
class ImageLayout {
 public:
  ImageLayout() = default;
  explicit ImageLayout(const ImageShape& shape);

  const ImageShape& shape() const { return shape_; }
  uint64_t size() const { return size_; }
  // Of the memory that holds `aspect`: less than size() only in a disjoint image.
  uint64_t binding_size(VkImageAspectFlags aspect) const;
  // Those that have a surface: the planes of a planar format, else the format's own.
  VkImageAspectFlags aspects() const;

  // In texels, also for a compressed format.
  VkExtent3D level_extent(uint32_t level) const;

  // Bytes from the start of the image. With both depth and stencil named, `aspect` means the depth.
  uint64_t offset(VkImageAspectFlags aspect, uint32_t level) const { return offsets_[plane_index(aspect)][level]; }

  // All slices of a level, for an image that starts at `memory`. Null memory gives a null base.
  Surface surface(std::byte* memory, VkImageAspectFlags aspect, uint32_t level) const;

 private:
  uint32_t plane_index(VkImageAspectFlags aspect) const;

  ImageShape shape_;
  uint64_t size_ = 0;
  std::array<uint64_t, kMaxPlanes> binding_sizes_{};
  std::array<std::array<uint64_t, kMaxMipLevels>, kMaxPlanes> offsets_{};
};

// Calls `visit` with each of the colour, depth, stencil and plane bits of `aspects`.
template <typename Visit>
void for_each_aspect(VkImageAspectFlags aspects, Visit visit) {
  for (const auto aspect : {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT,
                            VK_IMAGE_ASPECT_PLANE_0_BIT, VK_IMAGE_ASPECT_PLANE_1_BIT, VK_IMAGE_ASPECT_PLANE_2_BIT}) {
    if (aspects & aspect) visit(aspect);
  }
}

// With any padding after the last.
uint64_t bytes_of_slices(const Surface& surface);

// Slices [first, first + count) of `surface`, cut to those that it has.
Surface slice_range(const Surface& surface, uint32_t first, uint32_t count);

}  // namespace scoria
