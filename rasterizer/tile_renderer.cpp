#include "rasterizer/tile_renderer.h"

#include <algorithm>
#include <type_traits>

#include "rasterizer/tap.h"

namespace scoria::raster {
namespace {

// Those of the first vector of primitives, which take up to five cache lines.
void prefetch_entries(const Run& run) {
  constexpr uint32_t kEntriesInLine = 64 / sizeof(BinEntry);
  const uint32_t last = std::max(run.count, 1u) - 1;
  for (uint32_t i = 0; i <= 16; i += kEntriesInLine) __builtin_prefetch(run.entries + std::min(i, last));
}

}  // namespace

template <typename Coverage>
const Run* TileRenderer::draw(const Run* run, std::unique_ptr<FragmentQueue<Coverage>>& queue) {
  if (!queue) queue = std::make_unique_for_overwrite<FragmentQueue<Coverage>>();
  queue->begin_tile(args_, tile_.rates);
  const DrawSetup* previous = run->batch->setup;
  const auto open_for = [&](const DrawSetup& setup) {
    if (setup.uses_images) memory_.show_clears();
    memory_.open(setup.used_planes, setup.written_planes);
  };
  open_for(*previous);
  for (; run != nullptr && run->batch->clear == nullptr; run = run->next) {
    const DrawSetup* setup = run->batch->setup;
    // Scan conversion prefetches the next run's vertices, and needs its entries for that.
    if (const Run* later = run->next != nullptr ? run->next->next : nullptr) {
      __builtin_prefetch(later->batch);
      prefetch_entries(*later);
    }
    if (setup != previous) {
      if ((setup->samples->count > 1) != std::is_same_v<Coverage, SampleCoverage>) break;
      // Late writes must be in memory before another draw's early tests read it, and late reads done before they write.
      // A shader that reads the attachments must see no effect of a later draw.
      if (previous->has_late_tests || previous->reads_targets) queue->flush();
      open_for(*setup);
      previous = setup;
    }
    if (setup->sample_mask != 0) scan_convert(*run, tile_, *queue);
  }
  queue->flush();
  return run;
}

void TileRenderer::pass_over(uint32_t column, uint32_t row, uint32_t layer, Band band, uint32_t count) {
  if (memory_.load(column * kTileSize, row * kTileSize, layer, band, false, count)) memory_.store();
}

void TileRenderer::render(uint32_t column, uint32_t row, uint32_t layer, Band band, const Run* runs) {
  const uint32_t x = column * kTileSize;
  const uint32_t y = row * kTileSize;
  if (!memory_.load(x, y, layer, band, true)) return;
  tile_.band = band;
  const jit::TileTarget* targets = memory_.targets();
  tile_.x = static_cast<int32_t>(x);
  tile_.y = static_cast<int32_t>(y);
  tile_.layer = layer;
  tile_.depth = late_.depth = targets[TileMemory::kDepth];
  tile_.stencil = late_.stencil = targets[TileMemory::kStencil];
  late_.memory = &memory_;
  tile_.coarse.direction = 0;
  if (memory_.pass().rates.surface.base != nullptr) read_tile_rates(memory_.pass(), x, y, layer, tile_.rates);
  args_.tile_x = x;
  args_.tile_y = y;
  args_.layer = layer;
  args_.late_tests = late_tests_function();
  args_.late_tests_context = &late_;
  std::copy_n(targets, jit::kMaxColorAttachments, args_.colors);

  for (const Run* run = runs; run != nullptr;) {
    if (const Clear* clear = run->batch->clear) {
      memory_.clear(*clear);
      tile_.coarse.direction = 0;
      run = run->next;
    } else if (Tap* tap = run->batch->setup->tap) {
      memory_.open(~0u, 0);
      const auto render = [&](const Run& list) {
        tile_.coarse.direction = 0;  // the tap may have put earlier depths back
        list.batch->setup->samples->count > 1 ? draw(&list, samples_) : draw(&list, pixels_);
      };
      tap->render({*run, x, y, layer, {targets, TileMemory::kStencil + 1}, render});
      run = run->next;
    } else {
      run = run->batch->setup->samples->count > 1 ? draw(run, samples_) : draw(run, pixels_);
    }
  }
  memory_.store();
}

}  // namespace scoria::raster
