#include "rasterizer/tile_memory.h"

#include <algorithm>
#include <span>

namespace scoria::raster {
namespace {

const Attachment& attachment_at(const RenderTargets& targets, uint32_t index) {
  if (index < TileMemory::kDepth) return targets.colors[index];
  return index == TileMemory::kDepth ? targets.depth : targets.stencil;
}

PackedTexel pack_clear_value(uint32_t index, VkFormat format, const VkClearValue& value) {
  if (index < TileMemory::kDepth) return pack_color(format, value.color);
  if (index == TileMemory::kDepth) return pack_depth(format, value.depthStencil.depth);
  return pack_stencil(value.depthStencil.stencil);
}

bool clears(const Attachment& attachment, const Sweep& sweep) { return sweep.first && attachment.load == Load::Clear; }

bool resolves(const Attachment& attachment, const Sweep& sweep) {
  return sweep.last && attachment.resolve.base != nullptr && attachment.resolve_mode != VK_RESOLVE_MODE_NONE;
}

Rect intersection(const Rect& a, const Rect& b) {
  const uint32_t x = std::max(a.x, b.x);
  const uint32_t y = std::max(a.y, b.y);
  return {x, y, std::max(x, std::min(a.x + a.width, b.x + b.width)) - x,
          std::max(y, std::min(a.y + a.height, b.y + b.height)) - y};
}

bool is_worth_streaming(const Sweep& sweep) {
  uint64_t pixel_bytes = 0;
  for (uint32_t index = 0; index <= TileMemory::kStencil; ++index) {
    const Attachment& attachment = attachment_at(*sweep.targets, index);
    if (attachment.store) pixel_bytes += uint64_t{attachment.surface.texel_bytes} * attachment.surface.samples;
  }
  const VkExtent2D& extent = sweep.targets->area.extent;
  return pixel_bytes * extent.width * extent.height >= kLeastStreamedBytes;
}

}  // namespace

bool has_work_in_every_tile(const Sweep& sweep) {
  for (uint32_t index = 0; index <= TileMemory::kStencil; ++index) {
    const Attachment& attachment = attachment_at(*sweep.targets, index);
    if (attachment.surface.base != nullptr && (clears(attachment, sweep) || resolves(attachment, sweep))) return true;
  }
  return false;
}

bool resolves_any(const Sweep& sweep) {
  for (uint32_t index = 0; index <= TileMemory::kStencil; ++index) {
    if (resolves(attachment_at(*sweep.targets, index), sweep)) return true;
  }
  return false;
}

void TileMemory::begin_sweep(const Sweep& sweep) {
  sweep_ = sweep;
  scratch_.reset();
  plane_count_ = 0;
  const bool is_large = is_worth_streaming(sweep);
  for (uint32_t index = 0; index <= kStencil; ++index) {
    const Attachment& attachment = attachment_at(*sweep.targets, index);
    targets_[index] = {};
    if (attachment.surface.base == nullptr) continue;
    Plane& plane =
        planes_[plane_count_++] = {&attachment, index, Home::Image, attachment.surface, attachment.surface, {}};
    const bool streams = plane.image.streamed = is_large && !(attachment.readable && attachment.may_be_input);
    if (clears(attachment, sweep)) {
      plane.clear_value = pack_clear_value(index, attachment.surface.format, attachment.clear);
    }
    // Undefined contents stay in the image too: what scratch memory holds depends on which worker had it.
    if (attachment.tile_samples != 0) {
      plane.home = Home::Expanded;
    } else if (clears(attachment, sweep) && sweep.last && !attachment.store && !attachment.readable) {
      plane.home = Home::Transient;
    } else if (!attachment.surface.tiled || (streams && clears(attachment, sweep))) {
      plane.home = Home::Staged;
    } else {
      plane.image.streamed = false;
      continue;
    }
    Surface& scratch = plane.scratch;
    scratch.width = scratch.height = kTileSize;
    scratch.slices = 1;
    scratch.samples = attachment.samples();
    scratch.tiled = true;
    scratch.blocks = BlockShape::None;
    scratch.row_pitch = kTileSize * 4 * scratch.texel_bytes;
    // The extra line keeps the samples of a pixel out of one cache set.
    scratch.sample_pitch = uint64_t{scratch.row_pitch} * (kTileSize / 4) + 64;
    scratch.slice_pitch = scratch.sample_pitch * scratch.samples;
    scratch.base = plane.own_memory = scratch_.allocate_array<std::byte>(scratch.slice_pitch, 64);
    targets_[index] = {scratch.base, scratch.row_pitch, scratch.sample_pitch};
  }
}

void TileMemory::fill(const Plane& plane, bool scratch, Rect rect, const PackedTexel& value) const {
  if (!scratch) return fill_rect(plane.image, layer_, rect, value);
  fill_rect(plane.scratch, 0, {rect.x % kTileSize, rect.y % kTileSize, rect.width, rect.height}, value);
}

// Every sweep leaves the image resolved, so a tile that is not drawn to needs no samples.
void TileMemory::load_expanded(Plane& plane) {
  const Attachment& attachment = *plane.attachment;
  const bool cleared = clears(attachment, sweep_);
  const bool kept = attachment.store || attachment.readable || sweep_.has_sequel();
  if (cleared && kept && (!drawn_ || attachment.readable || attachment.resolve_mode == VK_RESOLVE_MODE_NONE)) {
    fill(plane, false, rect_, plane.clear_value);
  }
  if (!drawn_) return;

  const SpilledSamples::Place place{rect_.x / kTileSize, rect_.y / kTileSize, layer_, plane.index,
                                    plane.scratch.slice_pitch};
  Surface& scratch = plane.scratch;
  std::byte* earlier = sweep_.first && !sweep_.targets->resumes ? nullptr : sweep_.spilled->find(place);
  scratch.base = earlier != nullptr ? earlier : sweep_.has_sequel() ? sweep_.spilled->add(place) : plane.own_memory;
  targets_[plane.index].base = scratch.base;
  if (earlier != nullptr) return;
  if (cleared) return fill(plane, true, rect_, plane.clear_value);
  Surface sample = scratch;
  sample.samples = 1;
  for (uint32_t i = 0; i < scratch.samples; ++i, sample.base += scratch.sample_pitch) {
    copy_rect(attachment.surface, in_image(), sample, in_scratch(), {rect_.width, rect_.height});
  }
}

bool TileMemory::load(uint32_t x, uint32_t y, uint32_t layer, Band band, bool drawn, uint32_t tiles) {
  const VkRect2D& area = sweep_.targets->area;
  rect_ = intersection({x, y + band.top, tiles * kTileSize, band.height},
                       {static_cast<uint32_t>(area.offset.x), static_cast<uint32_t>(area.offset.y), area.extent.width,
                        area.extent.height});
  if (rect_.height == 0) return false;
  layer_ = layer;
  drawn_ = drawn;
  unread_ = written_ = unshown_ = 0;
  for (Plane& plane : std::span(planes_, plane_count_)) {
    const Attachment& attachment = *plane.attachment;
    const Surface& image = attachment.surface;
    const bool cleared = clears(attachment, sweep_);
    switch (plane.home) {
      case Home::Image:
        if (cleared) fill(plane, false, rect_, plane.clear_value);
        targets_[plane.index] = {image.texel(x, y, layer), image.row_pitch, image.sample_pitch};
        break;
      case Home::Transient:
        if (drawn || resolves(attachment, sweep_)) fill(plane, true, rect_, plane.clear_value);
        break;
      case Home::Staged:
        if (cleared) fill(plane, drawn, rect_, plane.clear_value);
        if (cleared) written_ |= 1u << plane.index;
        if (cleared && attachment.readable) unshown_ |= 1u << plane.index;
        if (!cleared) unread_ |= 1u << plane.index;
        break;
      case Home::Expanded:
        load_expanded(plane);
    }
  }
  return true;
}

void TileMemory::read(uint32_t planes) {
  unread_ &= ~planes;
  for (const Plane& plane : std::span(planes_, plane_count_)) {
    if (((planes >> plane.index) & 1) == 0) continue;
    copy_rect(plane.attachment->surface, in_image(), plane.scratch, in_scratch(), {rect_.width, rect_.height});
  }
}

void TileMemory::show_clears() {
  for (const Plane& plane : std::span(planes_, unshown_ != 0 ? plane_count_ : 0)) {
    if (((unshown_ >> plane.index) & 1) != 0) fill(plane, false, rect_, plane.clear_value);
  }
  unshown_ = 0;
}

void TileMemory::clear(const Clear& clear) {
  const PixelBounds& bounds = clear.bounds;
  const Rect rect = intersection(rect_, {static_cast<uint32_t>(bounds.x_min), static_cast<uint32_t>(bounds.y_min),
                                         static_cast<uint32_t>(bounds.x_max - bounds.x_min + 1),
                                         static_cast<uint32_t>(bounds.y_max - bounds.y_min + 1)});
  if (rect.height == 0) return;
  const VkImageAspectFlags aspects = clear.attachment.aspectMask;
  for (const Plane& plane : std::span(planes_, plane_count_)) {
    const bool named = plane.index == kDepth     ? (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0
                       : plane.index == kStencil ? (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0
                                                 : (aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0 &&
                                                       plane.index == clear.attachment.colorAttachment;
    if (!named) continue;
    const uint32_t bit = 1u << plane.index;
    if (rect.width == rect_.width && rect.height == rect_.height) unread_ &= ~bit;
    open(bit, bit);
    fill(plane, plane.home != Home::Image, rect,
         pack_clear_value(plane.index, plane.attachment->surface.format, clear.attachment.clearValue));
  }
}

void TileMemory::write_back(const Plane& plane) const {
  const Attachment& attachment = *plane.attachment;
  const VkExtent2D extent{rect_.width, rect_.height};
  if (plane.home == Home::Staged && ((written_ >> plane.index) & 1) != 0) {
    copy_rect(plane.scratch, in_scratch(), plane.image, in_image(), extent);
  } else if (plane.home == Home::Expanded && (attachment.store || attachment.readable)) {
    resolve_rect(plane.scratch, in_scratch(), attachment.surface, in_image(), extent, attachment.resolve_mode);
  }
}

void TileMemory::publish() const {
  for (const Plane& plane : std::span(planes_, plane_count_)) {
    if (plane.attachment->readable) write_back(plane);
  }
}

void TileMemory::store() {
  const VkExtent2D extent{rect_.width, rect_.height};
  for (const Plane& plane : std::span(planes_, plane_count_)) {
    const Attachment& attachment = *plane.attachment;
    if (drawn_) write_back(plane);
    if (!resolves(attachment, sweep_)) continue;
    const bool is_at_hand =
        plane.home == Home::Transient || (plane.home == Home::Staged && drawn_ && ((unread_ >> plane.index) & 1) == 0);
    resolve_rect(is_at_hand ? plane.scratch : attachment.surface, is_at_hand ? in_scratch() : in_image(),
                 attachment.resolve, in_image(), extent, attachment.resolve_mode);
  }
}

}  // namespace scoria::raster
