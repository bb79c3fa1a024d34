// The bins of one render pass instance, and the parallel sweep over its tiles.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "rasterizer/bin_set.h"

namespace scoria::raster {

class SpilledSamples;
class TileRenderer;
struct Sweep;

class Rasterizer {
 public:
  Rasterizer(BlockPool& pool, uint32_t binners);
  ~Rasterizer();

  // Forgets any earlier pass. The render area and the layers are cut to what every attachment has.
  void begin(const RenderTargets& targets);
  const RenderTargets& targets() const { return targets_; }

  // Different workers may call this at once.
  Binner& binner(uint32_t worker) { return bins_[open_].binner(worker); }

  void bin_clear(Binner& binner, const VkClearAttachment& attachment, const VkClearRect& rect) const;

  // Lists must arrive in primitive order.
  void append(std::span<const RunTickets* const> lists) { bins_[open_].append(lists, stipple_carry_); }

  size_t binned_bytes() const { return bins_[open_].bytes_used(); }

  // Renders what has been appended and empties the bins. The fragment routines must be ready. With `in_order`, one
  // thread renders the tiles, row by row.
  void render(bool ends_pass, bool in_order, KeptByWorker kept) { sweep(bins_[open_], ends_pass, in_order, kept); }
  // The same in the middle of a pass, while `geometry` fills other bins.
  void render_beside(FunctionRef<void()> geometry);

 private:
  // A tile that is drawn to, or the first of several in a row that are not.
  struct TileTask {
    uint32_t tile;
    uint32_t empty_tiles;
  };

  void list_tasks(const BinSet& bins, const Sweep& sweep);
  void list_every_tile(const BinSet& bins, uint32_t most_in_task);
  uint32_t choose_bands(const BinSet& bins) const;
  void sweep(BinSet& bins, bool ends_pass, bool in_order, KeptByWorker kept);

  RenderTargets targets_;
  TileGrid grid_;
  bool first_sweep_ = true;
  bool few_tiles_are_slow_ = true;  // they were in the last sweep that had few
  float stipple_carry_ = 0;
  std::unique_ptr<SpilledSamples> spilled_;
  std::array<BinSet, 2> bins_;
  uint32_t open_ = 0;
  std::vector<uint32_t> used_tiles_;
  std::vector<TileTask> tasks_;
  std::vector<std::unique_ptr<TileRenderer>> renderers_;
  std::vector<uint8_t> in_sweep_;  // by worker
};

}  // namespace scoria::raster
