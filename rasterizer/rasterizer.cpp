#include "rasterizer/rasterizer.h"

#include <algorithm>
#include <bit>

#include "core/ordered_loop.h"
#include "rasterizer/line_stipple.h"
#include "rasterizer/tile_renderer.h"

namespace scoria::raster {
namespace {

VkRect2D intersection(const VkRect2D& a, const VkRect2D& b) {
  const auto cut = [](int64_t a_start, int64_t a_size, int64_t b_start, int64_t b_size, int32_t& start,
                      uint32_t& size) {
    start = static_cast<int32_t>(std::max(a_start, b_start));
    size = static_cast<uint32_t>(std::max<int64_t>(std::min(a_start + a_size, b_start + b_size) - start, 0));
  };
  VkRect2D result;
  cut(a.offset.x, a.extent.width, b.offset.x, b.extent.width, result.offset.x, result.extent.width);
  cut(a.offset.y, a.extent.height, b.offset.y, b.extent.height, result.offset.y, result.extent.height);
  return result.extent.width != 0 && result.extent.height != 0 ? result : VkRect2D{};
}

// The room that a tile's bin keeps from one pass to the next.
constexpr size_t kKeptRuns = 1024;

// Done by the tile's worker. These cache misses overlap, where those of a walk along the list would not.
const Run* link_runs(std::span<Run* const> bin) {
  RunList list;
  for (Run* run : bin) {
    list.append(run);
    __builtin_prefetch(run->batch);
    __builtin_prefetch(run->entries);
  }
  return list.first;
}

uint32_t tiles_up_to(int32_t start, uint32_t size) { return (start + size + kTileSize - 1) / kTileSize; }

}  // namespace

Rasterizer::Rasterizer()
    : spilled_(std::make_unique<SpilledSamples>()),
      binners_(worker_count()),
      renderers_(worker_count()),
      in_sweep_(worker_count()) {}
Rasterizer::~Rasterizer() = default;

void Rasterizer::begin(const RenderTargets& targets) {
  targets_ = targets;
  VkRect2D& area = targets_.area;
  area = intersection(area, {{0, 0}, {kMaxFramebufferSize, kMaxFramebufferSize}});
  if (targets.view_mask != 0) targets_.layers = std::bit_width(targets.view_mask);
  const auto fit = [&](const Attachment& attachment) {
    for (const Surface* surface : {&attachment.surface, &attachment.resolve}) {
      if (surface->base == nullptr) continue;
      area = intersection(area, {{0, 0}, {surface->width, surface->height}});
      targets_.layers = std::min(targets_.layers, surface->slices);
    }
  };
  std::ranges::for_each(targets.colors, fit);
  fit(targets.depth);
  fit(targets.stencil);
  grid_ = {tiles_up_to(area.offset.x, area.extent.width), tiles_up_to(area.offset.y, area.extent.height),
           targets_.layers};
  first_sweep_ = true;
  if (!targets.resumes) spilled_->clear();
  empty_bins();
}

Binner& Rasterizer::binner(uint32_t worker) {
  std::unique_ptr<Binner>& binner = binners_[worker];
  if (!binner) {
    binner = std::make_unique<Binner>();
    binner->reset(grid_);
  }
  return *binner;
}

void Rasterizer::append(std::span<const RunTicket> runs) {
  for (const auto& [run, tile] : runs) {
    if (tile >= bins_.size()) [[unlikely]] {
      if (tile == Run::kNoTile) {
        stipple_carry_ = join_stipple(*run->batch->stipple, stipple_carry_);
        continue;
      }
      bins_.resize(tile + size_t{grid_.columns} * grid_.rows);
    }
    std::vector<Run*>& bin = bins_[tile];
    if (bin.empty()) used_tiles_.push_back(tile);
    bin.push_back(run);
  }
}

void Rasterizer::bin_clear(Binner& binner, const VkClearAttachment& attachment, const VkClearRect& rect) const {
  const VkRect2D cut = intersection(rect.rect, targets_.area);
  if (cut.extent.width == 0) return;
  const Clear clear{attachment,
                    {cut.offset.x, cut.offset.y, cut.offset.x + static_cast<int32_t>(cut.extent.width) - 1,
                     cut.offset.y + static_cast<int32_t>(cut.extent.height) - 1}};
  for (uint32_t layer = 0; layer < grid_.layers; ++layer) {
    const bool named = targets_.view_mask != 0
                           ? ((targets_.view_mask >> layer) & 1) != 0
                           : layer >= rect.baseArrayLayer && layer - rect.baseArrayLayer < rect.layerCount;
    if (named) binner.add_clear(clear, layer);
  }
}

size_t Rasterizer::binned_bytes() const {
  size_t total = 0;
  for (const auto& binner : binners_) total += binner ? binner->bytes_used() : 0;
  return total;
}

void Rasterizer::render(bool ends_pass, bool in_order) {
  const Sweep sweep{&targets_, spilled_.get(), first_sweep_, ends_pass};
  const bool every_tile = has_work_in_every_tile(sweep);
  const uint32_t first_column = targets_.area.offset.x / kTileSize;
  const uint32_t first_row = targets_.area.offset.y / kTileSize;
  const uint32_t per_layer = grid_.columns * grid_.rows;
  if (!every_tile) std::ranges::sort(used_tiles_);
  std::ranges::fill(in_sweep_, 0);

  const auto count = static_cast<uint32_t>(every_tile ? size_t{per_layer} * grid_.layers : used_tiles_.size());
  for_each_index(
      in_order, count,
      [&](uint32_t index, uint32_t worker) {
        const uint32_t tile = every_tile ? index : used_tiles_[index];
        const uint32_t layer = tile / per_layer;
        const uint32_t row = tile % per_layer / grid_.columns;
        const uint32_t column = tile % grid_.columns;
        if (row < first_row || column < first_column) return;
        if (targets_.view_mask != 0 && ((targets_.view_mask >> layer) & 1) == 0) return;
        std::unique_ptr<TileRenderer>& renderer = renderers_[worker];
        if (in_sweep_[worker] == 0) {
          if (!renderer) renderer = std::make_unique<TileRenderer>();
          renderer->begin_sweep(sweep);
          in_sweep_[worker] = 1;
        }
        renderer->render(column, row, layer, tile < bins_.size() ? link_runs(bins_[tile]) : nullptr);
      },
      "tile");
  first_sweep_ = false;
  if (!sweep.has_sequel()) spilled_->clear();
  empty_bins();
}

void Rasterizer::empty_bins() {
  for (const uint32_t tile : used_tiles_) {
    bins_[tile].clear();
    if (bins_[tile].capacity() > kKeptRuns) bins_[tile].shrink_to_fit();
  }
  used_tiles_.clear();
  for (const auto& binner : binners_) {
    if (binner) binner->reset(grid_);
  }
}

}  // namespace scoria::raster
