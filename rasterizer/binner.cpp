#include "rasterizer/binner.h"

#include <algorithm>
#include <bit>
#include <climits>
#include <numeric>

#include "rasterizer/clipper.h"
#include "rasterizer/culling.h"
#include "rasterizer/line_stipple.h"
#include "rasterizer/tap.h"

namespace scoria::raster {
namespace {

constexpr size_t kArenaBlockBytes = size_t{1} << 20;
constexpr size_t kMostPlacements = size_t{32} << 10;
constexpr size_t kBytesPerRun = sizeof(Run) + sizeof(RunTicket) + sizeof(void*);
constexpr int32_t kTileUnitShift = kTileShift + kSubPixelBits;

// The least and greatest x of a line or triangle between two heights.
std::pair<int32_t, int32_t> span_between(const ScreenVertex* const* corners, Shape shape, int32_t top, int32_t bottom) {
  int32_t left = INT32_MAX / 2;
  int32_t right = INT32_MIN / 2;
  for (int edge = 0; edge < (shape == Shape::Triangle ? 3 : 1); ++edge) {
    const ScreenVertex* a = corners[edge];
    const ScreenVertex* b = corners[(edge + 1) % 3];
    if (a->y > b->y) std::swap(a, b);
    if (b->y < top || a->y > bottom) continue;
    const auto x_at = [&](int32_t y) {
      return a->x + static_cast<int32_t>(static_cast<double>(y - a->y) * (b->x - a->x) / (b->y - a->y));
    };
    const int32_t from = a->y < top ? x_at(top) : a->x;
    const int32_t to = b->y > bottom ? x_at(bottom) : b->x;
    left = std::min({left, from, to});
    right = std::max({right, from, to});
  }
  return {left, right};
}

// The tiles that a piece may touch.
PixelBounds tile_bounds(const Piece* piece, int32_t reach, const PixelBounds& scissor) {
  PixelBounds box{INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN};
  for (uint32_t i = 0; i < std::max(piece->outline_corners, 3u); ++i) {
    const ScreenVertex& corner = piece->outline_corners != 0 ? piece[1 + i].corners[0] : piece->corners[i];
    box = {std::min(box.x_min, corner.x), std::min(box.y_min, corner.y), std::max(box.x_max, corner.x),
           std::max(box.y_max, corner.y)};
  }
  const auto [left, top, right, bottom] = box;
  return {std::max((left - reach) >> kSubPixelBits, scissor.x_min) >> kTileShift,
          std::max((top - reach) >> kSubPixelBits, scissor.y_min) >> kTileShift,
          std::min((right + reach) >> kSubPixelBits, scissor.x_max) >> kTileShift,
          std::min((bottom + reach) >> kSubPixelBits, scissor.y_max) >> kTileShift};
}

int32_t reach_of(const DrawSetup& setup, const float* record) {
  const int32_t past_pixel = std::max(setup.sample_reach - kPixel / 2, 0);
  if (setup.rasterized == Shape::Point) return half_point_size(setup, record) + past_pixel;
  return past_pixel + (setup.rasterized == Shape::Line ? line_reach(setup) : 0);
}

bool has_routing(const BuiltinWords& words) {
  return (words.layer & words.viewport & words.primitive_id) != BuiltinWords::kAbsent;
}

// A tap and a stipple pattern go by whole batches.
size_t most_placements(const DrawSetup& setup) {
  return setup.tap != nullptr || setup.stippled ? SIZE_MAX : kMostPlacements;
}

}  // namespace

struct Binner::Scratch {
  alignas(64) float clip_positions[kMaxBatchVertices + 16][4];
  alignas(64) int32_t outcodes[kMaxBatchVertices + 16];
  alignas(64) int32_t primitives[kMaxBatchPrimitives + 16];
  alignas(64) int32_t tiles[kMaxBatchPrimitives + 16];
  Projection projection{clip_positions, outcodes};
  ClipResult clipped;
};

Binner::Binner(BlockPool& pool)
    : arena_(kArenaBlockBytes, pool.callbacks()), scratch_(std::make_unique_for_overwrite<Scratch>()) {}
Binner::~Binner() = default;

void Binner::reset(const TileGrid& grid) {
  grid_ = grid;
  arena_.release();
  state_.bytes_reserved() > kArenaBlockBytes ? state_.release() : state_.reset();
  needs_whole_tiles_ = false;
  runs_.clear();
  // A batch is left open only by a failed allocation.
  if (!entries_.empty()) slot_of_tile_.clear();
  slots_.clear();
  entries_.clear();
  placements_.clear();
  pieces_.clear();
  line_lengths_.clear();
}

// Counts the newest entry in `tile`.
[[gnu::always_inline]] inline void Binner::place(uint32_t tile) {
  if (tile >= slot_of_tile_.size()) [[unlikely]] {
    slot_of_tile_.resize(tile + size_t{grid_.columns} * grid_.rows);
  }
  uint32_t& slot = slot_of_tile_[tile];
  if (slot == 0) {
    slots_.push_back({tile, 0, nullptr});
    slot = static_cast<uint32_t>(slots_.size());
  }
  ++slots_[slot - 1].count;
  placements_.push_back({slot - 1, static_cast<uint32_t>(entries_.size() - 1)});
}

void Binner::place_in_bounds(const PixelBounds& tiles, uint32_t layer, const ScreenVertex* const* corners,
                             const DrawSetup& setup) {
  // A long diagonal touches few of the tiles in its bounds.
  const bool trim = corners != nullptr && setup.rasterized != Shape::Point && tiles.x_max > tiles.x_min &&
                    tiles.y_max > tiles.y_min && tiles.x_max - tiles.x_min + tiles.y_max - tiles.y_min > 2;
  const int32_t reach = kPixel + (setup.rasterized == Shape::Line ? line_reach(setup) : 0);
  for (int32_t row = tiles.y_min; row <= tiles.y_max; ++row) {
    int32_t first = tiles.x_min;
    int32_t last = tiles.x_max;
    if (trim) {
      const auto [left, right] = span_between(corners, setup.rasterized, (row << kTileUnitShift) - reach,
                                              ((row + 1) << kTileUnitShift) + reach);
      first = std::max(first, (left - reach) >> kTileUnitShift);
      last = std::min(last, (right + reach) >> kTileUnitShift);
    }
    for (int32_t column = first; column <= last; ++column) place(grid_.index(column, row, layer));
  }
}

// Fills in all of `entry` but its facing. Returns false for a primitive that goes to no layer of the framebuffer.
[[gnu::always_inline]] inline bool Binner::describe(const Primitives& primitives, uint32_t primitive, BinEntry& entry,
                                                    uint32_t& layer) {
  const DrawSetup& setup = *primitives.setup;
  const uint32_t last = static_cast<uint32_t>(setup.input) - 1;
  const uint32_t provoking = setup.rasterization.provoking_last ? last : 0;
  const uint16_t* indices = primitives.indices + size_t{primitive} * (last + 1);
  entry = {{indices[0], indices[last != 0 ? 1 : 0], indices[last & 2]},
           static_cast<uint8_t>(provoking << BinEntry::kProvokingShift),
           0,
           primitives.primitive_ids[primitive],
           primitive,
           0};
  layer = primitives.view_index;
  if (has_routing(setup.in_vertex) || has_routing(setup.in_primitive)) [[unlikely]] {
    const float* vertex = primitives.vertices + size_t{entry.vertices[provoking]} * setup.vertex_words;
    const auto read = [&](uint8_t BuiltinWords::* word, uint32_t otherwise) {
      if (setup.in_primitive.*word != BuiltinWords::kAbsent) {
        const float* record = primitives.primitive_records + size_t{primitive} * setup.primitive_words;
        return std::bit_cast<uint32_t>(record[setup.in_primitive.*word]);
      }
      if (setup.in_vertex.*word == BuiltinWords::kAbsent) return otherwise;
      return std::bit_cast<uint32_t>(vertex[setup.in_vertex.*word]);
    };
    layer = read(&BuiltinWords::layer, layer);
    entry.primitive_id = read(&BuiltinWords::primitive_id, entry.primitive_id);
    const uint32_t viewport = read(&BuiltinWords::viewport, 0);
    entry.viewport = static_cast<uint8_t>(viewport < setup.viewports.size() ? viewport : 0);
  }
  // The result for a layer that the framebuffer lacks is undefined (the Layer built-in, in "Shader Interfaces").
  return layer < grid_.layers;
}

void Binner::add_clipped(const Primitives& primitives, BinEntry entry, uint32_t layer) {
  const DrawSetup& setup = *primitives.setup;
  const Viewport& viewport = setup.viewports[entry.viewport];
  ClipInput input;
  for (int i = 0; i < 3; ++i) {
    input.positions[i] = scratch_->clip_positions[entry.vertices[i]];
    input.records[i] = primitives.vertices + size_t{entry.vertices[i]} * setup.vertex_words;
  }
  ClipResult& result = scratch_->clipped;
  clip_primitive(setup, viewport, input, result);
  outside_ += result.outside ? 1 : 0;

  entry.flags |= BinEntry::kIsPiece | (result.front_facing ? BinEntry::kFrontFacing : 0);
  for (uint32_t i = 0; i < result.count; ++i) {
    const Piece& piece = result.pieces[i];
    BinEntry& placed = entries_.emplace_back(entry);
    placed.piece = static_cast<uint32_t>(pieces_.size());
    if (setup.rasterized == Shape::Point) {
      // A point takes its inputs from the entry's first vertex, so the provoking vertex moves out of the way.
      placed.vertices[0] = entry.vertices[result.point_corners[i]];
      placed.vertices[2] = entry.vertices[entry.flags >> BinEntry::kProvokingShift];
      placed.flags |= 2 << BinEntry::kProvokingShift;
    }
    pieces_.insert(pieces_.end(), &piece, &piece + 1 + piece.outline_corners);
    const int32_t reach = reach_of(setup, input.records[result.point_corners[i]]);
    const ScreenVertex* corners[3] = {&piece.corners[0], &piece.corners[1], &piece.corners[2]};
    place_in_bounds(tile_bounds(&piece, reach, viewport.scissor), layer, piece.outline_corners > 3 ? nullptr : corners,
                    setup);
  }
}

uint32_t Binner::add_survivors(const Primitives& batch, uint32_t first) {
  const Primitives primitives = batch;  // a local copy cannot alias the stores below
  const DrawSetup& setup = *primitives.setup;
  Survivors survivors{scratch_->primitives, scratch_->tiles};
  cull_primitives(primitives, scratch_->projection, survivors);
  outside_ += first == 0 ? survivors.outside : 0;

  const size_t most = most_placements(setup);
  uint32_t i = 0;
  while (i < survivors.count && static_cast<uint32_t>(survivors.primitives[i] & 0xffff) < first) ++i;
  for (; i < survivors.count; ++i) {
    const int32_t verdict = survivors.primitives[i];
    // Built in place: copying an entry right after its fields were written would stall the load.
    BinEntry& entry = entries_.emplace_back();
    uint32_t layer;
    const bool has_layer = describe(primitives, verdict & 0xffff, entry, layer);
    if (!has_layer || (verdict & Survivors::kNeedsClipping) != 0) [[unlikely]] {
      const BinEntry whole = entry;
      entries_.pop_back();
      if (has_layer) add_clipped(batch, whole, layer);
      if (placements_.size() > most) return (verdict & 0xffff) + 1;
      continue;
    }
    entry.flags |= (verdict & Survivors::kFrontFacing) != 0 ? BinEntry::kFrontFacing : 0;

    const int32_t tiles = survivors.tiles[i];
    const PixelBounds bounds{tiles & 0xff, (tiles >> 8) & 0xff, (tiles >> 16) & 0xff, (tiles >> 24) & 0xff};
    if (((tiles ^ (tiles >> 16)) & 0xffff) == 0) {
      place(grid_.index(bounds.x_min, bounds.y_min, layer));
      continue;
    }
    const ScreenVertex* corners[3];
    for (int corner = 0; corner < 3; ++corner) {
      corners[corner] = reinterpret_cast<const ScreenVertex*>(primitives.vertices +
                                                              size_t{entry.vertices[corner]} * setup.vertex_words);
    }
    place_in_bounds(bounds, layer, corners, setup);
    if (placements_.size() > most) return (verdict & 0xffff) + 1;
  }
  return primitives.count;
}

// Lines that are culled or clipped move the pattern on too.
void Binner::measure_lines(const Primitives& primitives) {
  const DrawSetup& setup = *primitives.setup;
  for (uint32_t primitive = 0; primitive < primitives.count; ++primitive) {
    BinEntry entry;
    uint32_t layer;
    describe(primitives, primitive, entry, layer);
    const auto end = [&](int i) {
      return project_unclipped(scratch_->clip_positions[entry.vertices[i]], setup.viewports[entry.viewport]);
    };
    line_lengths_.push_back(stipple_length(setup, end(0), end(1)));
  }
}

[[gnu::cold]] void Binner::show_to_tap(const Primitives& primitives) {
  std::vector<TappedPrimitive> shown(primitives.count);
  for (uint32_t primitive = 0; primitive < primitives.count; ++primitive) {
    TappedPrimitive& tapped = shown[primitive];
    BinEntry entry;
    describe(primitives, primitive, entry, tapped.layer);
    tapped.id = entry.primitive_id;
    tapped.viewport = entry.viewport;
    for (int i = 0; i < 3; ++i) {
      tapped.corners.positions[i] = scratch_->clip_positions[entry.vertices[i]];
      tapped.corners.records[i] = primitives.vertices + size_t{entry.vertices[i]} * primitives.setup->vertex_words;
    }
  }
  primitives.setup->tap->observe(primitives, shown);
}

// A counting sort of the placements by tile.
void Binner::close_batch(const Primitives& primitives) {
  Batch* batch = nullptr;
  if (placements_.empty()) {
    arena_.undo_last(primitives.vertices);
  } else {
    const DrawSetup& setup = *primitives.setup;
    arena_.shrink_last(primitives.vertices, sizeof(float) * primitives.vertex_count * setup.vertex_words);
    const size_t primitive_words = size_t{primitives.count} * setup.primitive_words;
    auto* records = arena_.allocate_array<float>(primitive_words, 16);
    std::copy_n(primitives.primitive_records, primitive_words, records);
    batch = arena_.make<Batch>(primitives.setup, primitives.resources, primitives.vertices, records,
                               arena_.copy_array(pieces_.data(), pieces_.size()).data(), primitives.view_index);
    Run* run = arena_.allocate_array<Run>(slots_.size());
    auto* sorted = arena_.allocate_array<BinEntry>(placements_.size(), sizeof(BinEntry));
    for (Slot& slot : slots_) {
      *run = {nullptr, batch, sorted, slot.count, slot.tile};
      runs_.push_back({run++, slot.tile});
      slot.cursor = sorted;
      sorted += slot.count;
      slot_of_tile_[slot.tile] = 0;
    }
    bytes_made_ += sizeof(float) * (size_t{primitives.vertex_count} * setup.vertex_words + primitive_words) +
                   sizeof(Piece) * pieces_.size() + kBytesPerRun * slots_.size() +
                   sizeof(BinEntry) * placements_.size();
    needs_whole_tiles_ |= setup.needs_whole_tiles || setup.rules != nullptr;
    Slot* slots = slots_.data();
    const BinEntry* entries = entries_.data();
    for (const Placement placement : placements_) *slots[placement.slot].cursor++ = entries[placement.entry];
  }
  if (!line_lengths_.empty()) {
    if (batch == nullptr) batch = arena_.make<Batch>();
    batch->stipple = count_stipple(*primitives.setup, line_lengths_, primitives.continues, arena_);
    runs_.push_back({arena_.make<Run>(nullptr, batch, nullptr, 0u, Run::kNoTile), Run::kNoTile});
    line_lengths_.clear();
  }
  slots_.clear();
  entries_.clear();
  placements_.clear();
  pieces_.clear();
}

// A counting sort by group.
const RunTickets* Binner::take_runs() {
  if (runs_.empty()) return nullptr;
  auto* const taken = arena_.make<RunTickets>(arena_.allocate_array<RunTicket>(runs_.size()));
  for (const RunTicket& ticket : runs_) {
    ++taken->starts[RunTickets::group_of(ticket.tile) + 1];
    taken->tile_end = std::max(taken->tile_end, ticket.tile + 1);  // which is 0 for Run::kNoTile
  }
  std::partial_sum(taken->starts.begin(), taken->starts.end(), taken->starts.begin());
  auto next = taken->starts;
  for (const RunTicket& ticket : runs_) taken->tickets[next[RunTickets::group_of(ticket.tile)]++] = ticket;
  runs_.clear();
  return taken;
}

void Binner::restore_positions(const Primitives& primitives, float* records) const {
  for (size_t vertex = 0; vertex < primitives.vertex_count; ++vertex) {
    std::copy_n(scratch_->clip_positions[vertex], 4, records + vertex * primitives.setup->vertex_words);
  }
}

uint32_t Binner::add(const Primitives& primitives, uint32_t first) {
  const DrawSetup& setup = *primitives.setup;
  const auto corners = static_cast<size_t>(setup.input);
  std::fill_n(primitives.indices + primitives.count * corners, (-primitives.count & 15) * corners, uint16_t{0});
  outside_ = 0;
  project_vertices(primitives, scratch_->projection);
  if (setup.tap != nullptr) show_to_tap(primitives);
  if (setup.stippled && primitives.continues != nullptr) measure_lines(primitives);
  uint32_t end = first;
  if (!setup.clips_all) {
    end = add_survivors(primitives, first);
  } else {
    for (; end < primitives.count && placements_.size() <= most_placements(setup); ++end) {
      BinEntry entry;
      uint32_t layer;
      if (describe(primitives, end, entry, layer)) add_clipped(primitives, entry, layer);
    }
  }
  close_batch(primitives);
  if (setup.clipping_invocations != nullptr) {
    const uint64_t counted = first == 0 ? primitives.count : 0;
    *setup.clipping_invocations += counted;
    *setup.clipping_primitives += counted - outside_;
  }
  return end;
}

void Binner::add_clear(const Clear& clear, uint32_t layer) {
  if (layer >= grid_.layers) return;
  Batch* batch = arena_.make<Batch>();
  batch->clear = arena_.make<Clear>(clear);
  for (int32_t row = clear.bounds.y_min >> kTileShift; row <= clear.bounds.y_max >> kTileShift; ++row) {
    for (int32_t column = clear.bounds.x_min >> kTileShift; column <= clear.bounds.x_max >> kTileShift; ++column) {
      const uint32_t tile = grid_.index(column, row, layer);
      runs_.push_back({arena_.make<Run>(nullptr, batch, nullptr, 0u, tile), tile});
      bytes_made_ += kBytesPerRun;
    }
  }
}

}  // namespace scoria::raster
