// One worker's way through a tile: load, every run in primitive order, resolve and store.
#pragma once

#include <cstdint>
#include <memory>

#include "rasterizer/scan_conversion.h"
#include "rasterizer/tile_memory.h"

namespace scoria::raster {

class TileRenderer {
 public:
  void begin_sweep(const Sweep& sweep) { memory_.begin_sweep(sweep); }
  void render(uint32_t column, uint32_t row, uint32_t layer, Band band, const Run* runs);
  // Does what the pass asks for in `count` tiles of a row that nothing is drawn to.
  void pass_over(uint32_t column, uint32_t row, uint32_t layer, Band band, uint32_t count);

 private:
  // Draws runs for as long as they fit this queue, and returns the first that does not.
  template <typename Coverage>
  const Run* draw(const Run* run, std::unique_ptr<FragmentQueue<Coverage>>& queue);

  TileMemory memory_;
  Tile tile_;
  LateTestContext late_;
  jit::FragmentArgs args_{};
  std::unique_ptr<FragmentQueue<PixelCoverage>> pixels_;
  std::unique_ptr<FragmentQueue<SampleCoverage>> samples_;
};

}  // namespace scoria::raster
