// The host's side of a view of compressed blocks: it has slices decoded when generated code finds them missing, and
// decodes single texels where there is no room for that. texel/decoded_access.h is the other side.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/compressed/block.h"
#include "core/compressed/decoded_plane.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::jit {

// One texel for each lane. It lasts for one image instruction, whose taps mostly share their blocks.
struct BlockReads {
  static constexpr uint32_t kMaxLanes = 64;
  static constexpr uint32_t kKeptBlocks = 16;

  const std::byte* kept[kKeptBlocks];  // null at first
  uint32_t level[kMaxLanes];
  uint32_t slice[kMaxLanes];
  uint32_t x[kMaxLanes];
  uint32_t y[kMaxLanes];
  uint32_t words[2][kMaxLanes];  // the result
  uint32_t in_hole[kMaxLanes];
  std::byte texels[kKeptBlocks][compressed::kMaxBlockTexels * sizeof(compressed::Rgba16)];
};

class CompressedView final : compressed::DecodedFlags {
 public:
  // `table` must outlive it. The blocks of a `sparse` image change with every binding, and are never decoded ahead.
  CompressedView(std::shared_ptr<compressed::DecodedPlane> plane, const VkImageViewCreateInfo& info, LevelTable& table,
                 bool sparse);
  ~CompressedView() { withdraw(); }
  CompressedView(const CompressedView&) = delete;
  CompressedView& operator=(const CompressedView&) = delete;

  // Fills the table. The descriptor's base only names the view.
  ImageDescriptor describe(const VkComponentMapping& components, float min_lod);

 private:
  static uint32_t request(CompressedView* view, const uint32_t* levels, const uint32_t* layers, uint32_t lanes,
                          uint32_t span) noexcept;
  static void read_blocks(CompressedView* view, BlockReads* reads, uint32_t lanes) noexcept;
  bool request_levels(uint32_t levels, uint32_t layer, uint32_t span);
  void raise(uint32_t level, uint32_t first_slice, uint32_t slices, std::byte* texels) override;
  void lower_all() override;

  std::shared_ptr<compressed::DecodedPlane> plane_;
  LevelTable& table_;
  bool sparse_;
  VkImageViewType type_;
  VkFormat format_;  // of the texels
  uint32_t first_level_;
  uint32_t first_layer_;
  std::vector<Surface> blocks_;  // by level, cut to the view's layers
  uint64_t offset_ = 0;          // of the view's texels in the plane
  bool is_addressable_ = true;   // by 32-bit offsets
  std::vector<uint32_t> by_layer_;
  std::array<uint32_t, kMaxMipLevels> decoded_layers_{};
};

}  // namespace scoria::jit
