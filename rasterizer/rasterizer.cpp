#include "rasterizer/rasterizer.h"

#include <algorithm>
#include <bit>
#include <chrono>

#include "core/tasks/ordered_loop.h"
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

using Clock = std::chrono::steady_clock;

constexpr uint32_t kEmptyTilesInTask = 16;
// A sweep with fewer tiles than this for each worker cuts them into bands, each of which sets up every primitive.
constexpr size_t kTasksPerWorker = 2;
constexpr uint32_t kMostBands = 4;
constexpr std::chrono::microseconds kTimeWorthCutting{60};

bool has_few(size_t tiles) { return worker_count() > 1 && tiles < kTasksPerWorker * worker_count(); }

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

Rasterizer::Rasterizer(BlockPool& pool, uint32_t binners)
    : spilled_(std::make_unique<SpilledSamples>()),
      bins_{BinSet(pool, binners), BinSet(pool, binners)},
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
  open_ = 0;
  for (BinSet& bins : bins_) bins.begin(grid_);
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

// Long rows are cleared much faster than those of one tile.
void Rasterizer::list_every_tile(const BinSet& bins, uint32_t most_in_task) {
  const uint32_t first_column = targets_.area.offset.x / kTileSize;
  const uint32_t first_row = targets_.area.offset.y / kTileSize;
  for (uint32_t layer = 0; layer < grid_.layers; ++layer) {
    if (targets_.view_mask != 0 && ((targets_.view_mask >> layer) & 1) == 0) continue;
    for (uint32_t row = first_row; row < grid_.rows; ++row) {
      uint32_t room = 0;
      for (uint32_t column = first_column; column < grid_.columns; ++column) {
        const uint32_t tile = grid_.index(column, row, layer);
        if (!bins.runs(tile).empty()) {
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

void Rasterizer::list_tasks(const BinSet& bins, const Sweep& sweep) {
  tasks_.clear();
  bins.list_used_tiles(used_tiles_);
  if (has_work_in_every_tile(sweep)) return list_every_tile(bins, resolves_any(sweep) ? 1 : kEmptyTilesInTask);
  std::ranges::sort(used_tiles_);
  for (const uint32_t tile : used_tiles_) {
    const uint32_t layer = tile / (grid_.columns * grid_.rows);
    if (targets_.view_mask == 0 || ((targets_.view_mask >> layer) & 1) != 0) tasks_.push_back({tile, 0});
  }
}

// It depends on the workers and on timing, so only where no pixel can.
uint32_t Rasterizer::choose_bands(const BinSet& bins) const {
  const auto keeps_samples = [](const Attachment& attachment) { return attachment.tile_samples != 0; };
  if (used_tiles_.empty() || !has_few(used_tiles_.size()) || !few_tiles_are_slow_ || targets_.tap != nullptr ||
      bins.needs_whole_tiles() || std::ranges::any_of(targets_.colors, keeps_samples) ||
      keeps_samples(targets_.depth) || keeps_samples(targets_.stencil)) {
    return 1;
  }
  return has_few(2 * used_tiles_.size()) ? kMostBands : 2;
}

void Rasterizer::sweep(BinSet& bins, bool ends_pass, bool in_order, KeptByWorker kept) {
  const Sweep sweep{&targets_, spilled_.get(), first_sweep_, ends_pass};
  list_tasks(bins, sweep);
  std::ranges::fill(in_sweep_, 0);
  const uint32_t bands = in_order ? 1 : choose_bands(bins);
  // The bands of a tile share its list.
  for (const uint32_t tile : std::span(used_tiles_).first(bands > 1 ? used_tiles_.size() : 0))
    link_runs(bins.runs(tile));

  const auto render_task = [&](uint32_t index, uint32_t worker) {
    const auto [tile, empty_tiles] = tasks_[index / bands];
    const uint32_t layer = tile / (grid_.columns * grid_.rows);
    const uint32_t row = tile / grid_.columns % grid_.rows;
    const uint32_t column = tile % grid_.columns;
    const Band band{index % bands * kTileSize / bands, kTileSize / bands};
    std::unique_ptr<TileRenderer>& renderer = renderers_[worker];
    if (in_sweep_[worker] == 0) {
      if (!renderer) renderer = std::make_unique<TileRenderer>();
      renderer->begin_sweep(sweep);
      in_sweep_[worker] = 1;
    }
    if (empty_tiles != 0) return renderer->pass_over(column, row, layer, band, empty_tiles);
    renderer->render(column, row, layer, band, bands > 1 ? bins.runs(tile).front() : link_runs(bins.runs(tile)));
  };
  const bool is_timed = !used_tiles_.empty() && has_few(used_tiles_.size());
  const Clock::time_point start = is_timed ? Clock::now() : Clock::time_point();
  for_each_index(in_order, static_cast<uint32_t>(tasks_.size()) * bands, render_task, "tile");
  if (is_timed) few_tiles_are_slow_ = Clock::now() - start >= kTimeWorthCutting;

  first_sweep_ = false;
  if (!sweep.has_sequel()) spilled_->clear();
  bins.empty(kept);
}

void Rasterizer::render_beside(FunctionRef<void()> geometry) {
  BinSet& full = bins_[open_];
  open_ ^= 1;
  const auto either = [&](uint32_t index, uint32_t) {
    index == 0 ? sweep(full, false, false, [](uint32_t) { return Kept::Nothing; }) : geometry();
  };
  parallel_for(2, either, nullptr);
}

}  // namespace scoria::raster
