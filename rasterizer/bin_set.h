// All that one sweep renders: the binners that hold the runs, and each tile's list of them.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/block_pool.h"
#include "core/common/function_ref.h"
#include "rasterizer/binner.h"

namespace scoria::raster {

// What a worker's binner must keep through a sweep.
enum class Kept : uint8_t {
  Nothing,
  State,  // its job has paused, and all its runs are in the sweep
  All,    // it holds runs that have not been appended
};
using KeptByWorker = FunctionRef<Kept(uint32_t worker)>;

class BinSet {
 public:
  BinSet(BlockPool& pool, uint32_t binners);
  ~BinSet();

  void begin(const TileGrid& grid);
  // Different workers may call this at once.
  Binner& binner(uint32_t worker);
  // Lists must arrive in primitive order. `stipple` is where the last stippled line left its pattern.
  void append(std::span<const RunTickets* const> lists, float& stipple);
  void empty(KeptByWorker kept);

  size_t bytes_used() const;
  bool needs_whole_tiles() const;
  std::span<Run* const> runs(uint32_t tile) const {
    return tile < bins_.size() ? bins_[tile] : std::span<Run* const>();
  }
  // Those that have runs, in no order.
  void list_used_tiles(std::vector<uint32_t>& tiles) const;

 private:
  struct alignas(64) Group {
    std::vector<uint32_t> used_tiles;
  };

  void append_group(std::span<const RunTickets* const> lists, uint32_t group);

  BlockPool& pool_;
  TileGrid grid_;
  std::vector<std::vector<Run*>> bins_;  // by tile, grown on demand
  std::array<Group, RunTickets::kGroups> groups_;
  std::vector<std::unique_ptr<Binner>> binners_;
};

}  // namespace scoria::raster
