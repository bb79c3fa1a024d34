#include "shader_jit/texel/compressed_view.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>

#include "core/compressed/codec.h"
#include "core/format/format.h"
#include "core/image/holes.h"
#include "shader_jit/texel/cube.h"

namespace scoria::jit {
namespace {

// Generated code reads the flags at any time.
template <typename T>
std::atomic_ref<T> shared(T& value) {
  return std::atomic_ref<T>(value);
}

}  // namespace

CompressedView::CompressedView(std::shared_ptr<compressed::DecodedPlane> plane, const VkImageViewCreateInfo& info,
                               LevelTable& table, bool sparse)
    : plane_(std::move(plane)),
      table_(table),
      sparse_(sparse),
      type_(info.viewType),
      format_(compressed::codec_of(info.format).decoded),
      first_level_(info.subresourceRange.baseMipLevel),
      first_layer_(type_ == VK_IMAGE_VIEW_TYPE_3D ? 0 : info.subresourceRange.baseArrayLayer) {
  const uint32_t layers = type_ == VK_IMAGE_VIEW_TYPE_3D ? UINT32_MAX : info.subresourceRange.layerCount;
  for (uint32_t level = first_level_; level < plane_->layout().shape().levels; ++level) {
    const Surface blocks = slice_range(plane_->blocks(level), first_layer_, layers);
    if (blocks_.size() == info.subresourceRange.levelCount || blocks.slices == 0) break;
    blocks_.push_back(blocks);
  }
  by_layer_.resize(blocks_.empty() ? 0 : blocks_[0].slices);
}

ImageDescriptor CompressedView::describe(const VkComponentMapping& components, float min_lod) {
  // The levels lie as in the plane, but from the address of the view's first block.
  const ImageLayout& layout = plane_->layout();
  std::vector<Surface> levels;
  for (const Surface& blocks : blocks_) {
    const auto level = static_cast<uint32_t>(first_level_ + levels.size());
    Surface& texels = levels.emplace_back(layout.surface(nullptr, VK_IMAGE_ASPECT_COLOR_BIT, level));
    const uint64_t offset = layout.offset(VK_IMAGE_ASPECT_COLOR_BIT, level) + first_layer_ * texels.slice_pitch;
    if (level == first_level_) offset_ = offset;
    texels.base = blocks_[0].base + (offset - offset_);
    texels.format = format_;
    texels.slices = blocks.slices;
    is_addressable_ = offset - offset_ + texels.slices * texels.slice_pitch <= kMaxImageBytes;
  }
  ImageDescriptor descriptor = make_image_descriptor(levels, type_, components, table_, min_lod, true);
  descriptor.key.has_holes = sparse_;
  if (sparse_) descriptor.key.few_texels = 0;
  table_.decoded = {.by_layer = by_layer_.data(), .view = this, .request = request, .read_blocks = read_blocks};
  return descriptor;
}

uint32_t CompressedView::request(CompressedView* view, const uint32_t* levels, const uint32_t* layers, uint32_t lanes,
                                 uint32_t span) noexcept {
  if (!view->is_addressable_ || view->sparse_) return 0;
  for (uint32_t lane = 0; lane < lanes; ++lane) {
    const bool repeats = lane != 0 && levels[lane] == levels[lane - 1] && layers[lane] == layers[lane - 1];
    if (!repeats && !view->request_levels(levels[lane], layers[lane], span)) return 0;
  }
  return 1;
}

bool CompressedView::request_levels(uint32_t levels, uint32_t layer, uint32_t span) {
  layer = span == 0 ? 0 : std::min(layer, blocks_[0].slices - 1);
  const uint32_t decoded = span == 0 ? shared(table_.decoded.levels).load()
                                     : shared(by_layer_[layer]).load() >> (span == 1 ? 0 : DecodedTexels::kCubeShift);
  for (uint32_t missing = levels & ~decoded; missing != 0; missing &= missing - 1) {
    const auto level = std::min<uint32_t>(std::countr_zero(missing), blocks_.size() - 1);
    const uint32_t first = std::min(layer, blocks_[level].slices - 1);
    const uint32_t count = std::min(span == 0 ? UINT32_MAX : span, blocks_[level].slices - first);
    if (!plane_->request(first_level_ + level, first_layer_ + first, count, *this)) return false;
  }
  return true;
}

void CompressedView::raise(uint32_t level, uint32_t first_slice, uint32_t slices, std::byte* texels) {
  level -= first_level_;
  first_slice -= first_layer_;
  const uint32_t bit = 1u << level;
  shared(table_.decoded.texels).store(texels + offset_);
  for (uint32_t layer = first_slice; layer < first_slice + slices; ++layer) {
    decoded_layers_[level] += (shared(by_layer_[layer]).fetch_or(bit) & bit) == 0 ? 1 : 0;
  }
  if (slices == kCubeFaces) shared(by_layer_[first_slice]) |= bit << DecodedTexels::kCubeShift;
  if (decoded_layers_[level] == blocks_[level].slices) shared(table_.decoded.levels) |= bit;
}

void CompressedView::lower_all() {
  shared(table_.decoded.levels).store(0);
  for (uint32_t& levels : by_layer_) shared(levels).store(0, std::memory_order_relaxed);
  decoded_layers_ = {};
}

void CompressedView::read_blocks(CompressedView* view, BlockReads* reads, uint32_t lanes) noexcept {
  const FormatInfo& format = format_info(view->blocks_[0].format);
  const compressed::BlockSize size = {format.block_width, format.block_height};
  compressed::BlockDecoder* const decode = compressed::codec_of(format.format).decode;
  const size_t texel_bytes = format_info(view->format_).texel_bytes;
  for (uint32_t lane = 0; lane < lanes; ++lane) {
    const auto level = std::min<uint32_t>(reads->level[lane], view->blocks_.size() - 1);
    const Surface& blocks = view->blocks_[level];
    const uint32_t x = std::min(reads->x[lane] / size.width, blocks.width - 1);
    const uint32_t y = std::min(reads->y[lane] / size.height, blocks.height - 1);
    const std::byte* const block = blocks.texel(x, y, std::min(reads->slice[lane], blocks.slices - 1));
    const uint32_t place = (x % 4 + y % 4 * 4 + level * 10) % BlockReads::kKeptBlocks;
    if (reads->kept[place] != block) decode(reads->kept[place] = block, size, reads->texels[place]);

    const size_t texel = reads->y[lane] % size.height * size.width + reads->x[lane] % size.width;
    std::array<uint32_t, 2> words{};
    std::memcpy(words.data(), reads->texels[place] + texel * texel_bytes, texel_bytes);
    reads->words[0][lane] = words[0];
    reads->words[1][lane] = words[1];
    reads->in_hole[lane] = view->sparse_ && is_hole(block) ? 1 : 0;
  }
}

}  // namespace scoria::jit
