// Finds the samples that a run of primitives covers in a tile, runs the early tests on them, and queues the rest.
#pragma once

#include <cstdint>

#include "rasterizer/bins.h"
#include "rasterizer/fragment_queue.h"

namespace scoria::raster {

// For each block of a tile, a depth that none of its samples lies beyond. A large primitive is tested against a whole
// row of blocks at once, and tightens the bound of those that it covers. Depths that came another way, from an earlier
// pass or from small primitives, are read from the attachment once a row has been scanned in vain for as long as that
// takes.
struct CoarseDepth {
  float direction = 0;       // 1 while less passes, -1 while greater passes, 0 while nothing is known
  float last_direction = 1;  // of the worker's last draw that had one; it serves for the test for equality
  uint8_t hidden_blocks[kTileSize / 4] = {};  // by row: whole ones that passed this test and failed the real one
  alignas(64) float farthest[kTileSize / 4][kTileSize / 4];  // multiplied by `direction`
};

struct Tile {
  int32_t x = 0;  // of the first pixel
  int32_t y = 0;
  uint32_t layer = 0;
  Band band;
  jit::TileTarget depth{};
  jit::TileTarget stencil{};
  CoarseDepth coarse;
  uint8_t rates[kTileBlocks] = {};  // from the pass's RateMap; stale, and without effect, if it has none
};

void scan_convert(const Run& run, Tile& tile, FragmentQueue<PixelCoverage>& queue);
void scan_convert(const Run& run, Tile& tile, FragmentQueue<SampleCoverage>& queue);

jit::LateTests late_tests_function();

}  // namespace scoria::raster
