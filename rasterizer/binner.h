// One geometry worker's way into the tiles: it culls and clips a batch of primitives and sorts the rest into runs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/base/arena.h"
#include "core/base/block_pool.h"
#include "rasterizer/bins.h"
#include "rasterizer/primitives.h"

namespace scoria::raster {

// Lets runs be sorted into their tiles without reading them from another worker's cache.
struct RunTicket {
  Run* run;
  uint32_t tile;
};

// The runs of one job, by groups of tiles that different workers can append. Group kGroups is of Run::kNoTile.
struct RunTickets {
  static constexpr uint32_t kGroups = 16;

  // Neighbours stay together, as their bins share cache lines.
  static uint32_t group_of(uint32_t tile) { return tile != Run::kNoTile ? tile / 8 % kGroups : kGroups; }
  std::span<const RunTicket> of_group(uint32_t group) const {
    return {tickets + starts[group], tickets + starts[group + 1]};
  }

  RunTicket* tickets = nullptr;
  std::array<uint32_t, kGroups + 2> starts{};
  uint32_t tile_end = 0;  // past the greatest
};

class Binner {
 public:
  explicit Binner(BlockPool& pool);
  ~Binner();

  // Forgets all that was binned.
  void reset(const TileGrid& grid);
  // The same, but for what is in state_arena().
  void forget_runs() { arena_.release(); }
  // For what the batches' set-ups and resources point to, if nothing else holds that until they are rendered.
  Arena& state_arena() { return state_; }

  // Room for the vertices of the next batch, rounded up to a whole vector. What add() does not need is reused.
  float* allocate_records(uint32_t count, uint32_t words) {
    return arena_.allocate_array<float>(size_t{(count + 15) & ~15u} * words, 64);
  }

  // Takes back the last records instead of adding them.
  void release_records(float* records) { arena_.undo_last(records); }

  // Bins the primitives from `first` on, and returns the first that it has not: a batch of large ones takes several
  // calls, each with records of its own.
  uint32_t add(const Primitives& primitives, uint32_t first);
  // Gives a copy of the last batch's records the positions that they had before add().
  void restore_positions(const Primitives& primitives, float* records) const;
  void add_clear(const Clear& clear, uint32_t layer);

  // The runs added since the last call, in order; null if there are none.
  const RunTickets* take_runs();
  size_t bytes_used() const { return arena_.bytes_used() + state_.bytes_used(); }
  // What its batches have ever needed. Unlike the above, it grows by the same for a batch wherever that is put.
  size_t bytes_made() const { return bytes_made_; }
  bool needs_whole_tiles() const { return needs_whole_tiles_; }

 private:
  struct Scratch;
  // A tile that the open batch touches.
  struct Slot {
    uint32_t tile;
    uint32_t count;
    BinEntry* cursor;
  };
  // One entry in one tile.
  struct Placement {
    uint32_t slot;
    uint32_t entry;
  };

  bool describe(const Primitives& primitives, uint32_t primitive, BinEntry& entry, uint32_t& layer);
  uint32_t add_survivors(const Primitives& primitives, uint32_t first);
  void show_to_tap(const Primitives& primitives);
  void add_clipped(const Primitives& primitives, BinEntry entry, uint32_t layer);
  void place(uint32_t tile);
  void place_in_bounds(const PixelBounds& tiles, uint32_t layer, const ScreenVertex* const* corners,
                       const DrawSetup& setup);
  void measure_lines(const Primitives& primitives);
  void close_batch(const Primitives& primitives);

  Arena arena_;
  Arena state_;
  size_t bytes_made_ = 0;
  bool needs_whole_tiles_ = false;
  TileGrid grid_;
  std::vector<RunTicket> runs_;
  std::unique_ptr<Scratch> scratch_;
  uint32_t outside_ = 0;
  std::vector<uint32_t> slot_of_tile_;  // the slot plus one, or 0
  std::vector<Slot> slots_;
  std::vector<BinEntry> entries_;
  std::vector<Placement> placements_;
  std::vector<Piece> pieces_;
  std::vector<float> line_lengths_;  // of the open batch, if it is stippled
};

}  // namespace scoria::raster
