// One geometry worker's way into the tiles: it culls and clips a batch of primitives and sorts the rest into runs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/base/arena.h"
#include "rasterizer/bins.h"
#include "rasterizer/primitives.h"

namespace scoria::raster {

// Lets runs be sorted into their tiles without reading them from another worker's cache.
struct RunTicket {
  Run* run;
  uint32_t tile;
};

class Binner {
 public:
  Binner();
  ~Binner();

  // Forgets all that was binned.
  void reset(const TileGrid& grid);

  // Room for the vertices of the next batch, rounded up to a whole vector. What add() does not need is reused.
  float* allocate_records(uint32_t count, uint32_t words) {
    return arena_.allocate_array<float>(size_t{(count + 15) & ~15u} * words, 64);
  }

  // Takes back the last records instead of adding them.
  void release_records(float* records) { arena_.undo_last(records); }

  void add(const Primitives& primitives);
  void add_clear(const Clear& clear, uint32_t layer);

  // The runs added since the last call, in order.
  std::span<const RunTicket> take_runs();
  size_t bytes_used() const { return arena_.bytes_used(); }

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
  void add_survivors(const Primitives& primitives);
  void show_to_tap(const Primitives& primitives);
  void add_clipped(const Primitives& primitives, BinEntry entry, uint32_t layer);
  void place(uint32_t tile);
  void place_in_bounds(const PixelBounds& tiles, uint32_t layer, const ScreenVertex* const* corners,
                       const DrawSetup& setup);
  void measure_lines(const Primitives& primitives);
  void close_batch(const Primitives& primitives);

  Arena arena_;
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
