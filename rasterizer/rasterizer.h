// The bins of one render pass instance, and the parallel sweep over its tiles.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "rasterizer/binner.h"
#include "rasterizer/bins.h"

namespace scoria::raster {

class SpilledSamples;
class TileRenderer;

class Rasterizer {
 public:
  Rasterizer();
  ~Rasterizer();

  // Forgets any earlier pass. The render area and the layers are cut to what every attachment has.
  void begin(const RenderTargets& targets);
  const RenderTargets& targets() const { return targets_; }

  // Different workers may call this at once.
  Binner& binner(uint32_t worker);

  void bin_clear(Binner& binner, const VkClearAttachment& attachment, const VkClearRect& rect) const;

  // Lists must arrive in primitive order.
  void append(std::span<const RunTicket> runs);

  size_t binned_bytes() const;

  // Renders what has been appended and empties the bins. The fragment routines must be compiled. With `in_order`,
  // one thread renders the tiles, row by row.
  void render(bool ends_pass, bool in_order = false);

 private:
  // A tile that is drawn to, or the first of several in a row that are not.
  struct TileTask {
    uint32_t tile;
    uint32_t empty_tiles;
  };

  void list_every_tile(uint32_t most_in_task);
  void empty_bins();

  RenderTargets targets_;
  TileGrid grid_;
  bool first_sweep_ = true;
  float stipple_carry_ = 0;
  std::unique_ptr<SpilledSamples> spilled_;
  std::vector<std::vector<Run*>> bins_;  // by tile, grown on demand
  std::vector<uint32_t> used_tiles_;     // whose bins are not empty
  std::vector<TileTask> tasks_;
  std::vector<std::unique_ptr<Binner>> binners_;
  std::vector<std::unique_ptr<TileRenderer>> renderers_;
  std::vector<uint8_t> in_sweep_;  // by worker
};

}  // namespace scoria::raster
