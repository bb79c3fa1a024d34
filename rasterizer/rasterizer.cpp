#include "rasterizer/rasterizer.h"

#include <algorithm>
#include <bit>

#include "core/tasks/ordered_loop.h"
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
constexpr uint32_t kEmptyTilesInTask = 16;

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

// Long rows are cleared much faster than those of one tile.
void Rasterizer::list_every_tile(uint32_t most_in_task) {
  const uint32_t first_column = targets_.area.offset.x / kTileSize;
  const uint32_t first_row = targets_.area.offset.y / kTileSize;
  for (uint32_t layer = 0; layer < grid_.layers; ++layer) {
    if (targets_.view_mask != 0 && ((targets_.view_mask >> layer) & 1) == 0) continue;
    for (uint32_t row = first_row; row < grid_.rows; ++row) {
      uint32_t room = 0;
      for (uint32_t column = first_column; column < grid_.columns; ++column) {
        const uint32_t tile = grid_.index(column, row, layer);
        if (tile < bins_.size() && !bins_[tile].empty()) {
          tasks_.push_back({tile, 0});
          room = 0;
        } else if (room == 0) {
          tasks_.push_back({tile, 1});
          room = most_in_task - 1;
        } else {
          ++tasks_.back().empty_tiles;
          --room;
        }
      }
    }
  }
}

void Rasterizer::render(bool ends_pass, bool in_order) {
  const Sweep sweep{&targets_, spilled_.get(), first_sweep_, ends_pass};
  tasks_.clear();
  if (has_work_in_every_tile(sweep)) {
    list_every_tile(resolves_any(sweep) ? 1 : kEmptyTilesInTask);
  } else {
    std::ranges::sort(used_tiles_);
    for (const uint32_t tile : used_tiles_) {
      const uint32_t layer = tile / (grid_.columns * grid_.rows);
      if (targets_.view_mask == 0 || ((targets_.view_mask >> layer) & 1) != 0) tasks_.push_back({tile, 0});
    }
  }
  std::ranges::fill(in_sweep_, 0);

  for_each_index(
      in_order, static_cast<uint32_t>(tasks_.size()),
      [&](uint32_t index, uint32_t worker) {
        const auto [tile, empty_tiles] = tasks_[index];
        const uint32_t layer = tile / (grid_.columns * grid_.rows);
        const uint32_t row = tile / grid_.columns % grid_.rows;
        const uint32_t column = tile % grid_.columns;
        std::unique_ptr<TileRenderer>& renderer = renderers_[worker];
        if (in_sweep_[worker] == 0) {
          if (!renderer) renderer = std::make_unique<TileRenderer>();
          renderer->begin_sweep(sweep);
          in_sweep_[worker] = 1;
        }
        if (empty_tiles != 0) return renderer->pass_over(column, row, layer, empty_tiles);
        renderer->render(column, row, layer, link_runs(bins_[tile]));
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
