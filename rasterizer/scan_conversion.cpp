// A tile is 64x64 pixels, or 16x16 blocks of 4x4. So one uint64_t has a bit for each pixel of a row or column, four of
// those bits belong to a block, and one vector has a lane for each pixel of a block or for each block of a row.
//
// A sample is inside an edge where the edge's function is not negative. Values are therefore tested by their sign bits,
// and one OR of several is negative if any of them is.
#include "rasterizer/scan_conversion.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <limits>
#include <span>

#include "core/base/simd.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rasterizer/scan_conversion.cpp"
#include <hwy/foreach_target.h>  // must precede the headers below

#include "rasterizer/coverage_rules-inl.h"
#include "rasterizer/fragment_tests-inl.h"
#include "rasterizer/primitive_setup-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::raster::HWY_NAMESPACE {
namespace {

// For each set of a block's four columns or rows: -1 in the lanes that are in none of them.
using LanesOutside = std::array<std::array<int32_t, 16>, 16>;
constexpr LanesOutside lanes_outside(const int32_t* line_of_lane) {
  LanesOutside table{};
  for (int32_t lines = 0; lines < 16; ++lines) {
    for (uint32_t lane = 0; lane < 16; ++lane) table[lines][lane] = ((lines >> line_of_lane[lane]) & 1) - 1;
  }
  return table;
}
alignas(64) constexpr LanesOutside kOutsideColumns = lanes_outside(kLaneX);
alignas(64) constexpr LanesOutside kOutsideRows = lanes_outside(kLaneY);

// Up to this many blocks are tested one by one; for more, rows of blocks are classified first.
constexpr int32_t kFewBlocks = 6;

// Both ends are included.
HWY_INLINE uint64_t bits_from_to(int32_t first, int32_t last) {
  return (~uint64_t{0} << first) & (~uint64_t{0} >> (63 - last));
}

constexpr uint32_t kHiddenBlocksWorthReading = 12;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

float depth_direction(const FragmentTests& tests, const CoarseDepth& coarse) {
  if (tests.depth_compare == VK_COMPARE_OP_EQUAL) return coarse.last_direction;
  if (tests.depth_compare == VK_COMPARE_OP_LESS || tests.depth_compare == VK_COMPARE_OP_LESS_OR_EQUAL) return 1;
  if (tests.depth_compare == VK_COMPARE_OP_GREATER || tests.depth_compare == VK_COMPARE_OP_GREATER_OR_EQUAL) return -1;
  return 0;
}

// kOnlyDepth: unless None, the only test is against depth of this format, which saves the commonest cases their
// branches. kFiltered: the draw has CoverageRules.
template <int kEdges, typename Coverage, DepthFormat kOnlyDepth, bool kFiltered = false>
class Scanner {
 public:
  using Block = typename FragmentQueue<Coverage>::Block;
  // Whether samples may lie away from the centres of pixels.
  static constexpr bool kMultisample = kFiltered || std::is_same_v<Coverage, SampleCoverage>;

  HWY_INLINE Scanner(const DrawSetup& setup, Tile& tile, const SetupLanes& lanes,
                     const CoverageFilter* filter = nullptr)
      : setup_(setup),
        filter_(filter),
        tile_(tile),
        lanes_(lanes),
        depth_(tile.depth),
        format_(setup.early.depth_format),
        compare_(setup.early.depth_compare),
        write_(setup.early.depth_write),
        depth_only_(setup.early.depth_only()),
        direction_(depth_only_ ? depth_direction(setup.early, tile.coarse) : 0) {}

  // Writes the blocks of one primitive from `out` on, and returns their end.
  HWY_INLINE Block* scan(int lane, const BinEntry& entry, uint16_t setup_index, Block* out) {
    lane_ = lane;
    front_facing_ = (entry.flags & BinEntry::kFrontFacing) != 0;
    viewport_ = &setup_.viewports[entry.viewport];
    setup_index_ = setup_index;
    out_ = out;
    columns_ = bits_from_to(lanes_.x_min[lane], lanes_.x_max[lane]);
    rows_ = bits_from_to(lanes_.y_min[lane], lanes_.y_max[lane]);
    origin_x_ = static_cast<float>(tile_.x) - lanes_.planes[lane].origin[0];
    origin_y_ = static_cast<float>(tile_.y) - lanes_.planes[lane].origin[1];

    const PixelBounds blocks{lanes_.x_min[lane] >> 2, lanes_.y_min[lane] >> 2, lanes_.x_max[lane] >> 2,
                             lanes_.y_max[lane] >> 2};
    const int32_t count = (blocks.x_max - blocks.x_min + 1) * (blocks.y_max - blocks.y_min + 1);
    if (count > kFewBlocks) {
      scan_rows(blocks);
      return out_;
    }
    // One flat loop has one hard branch to predict, where two nested ones have several.
    int32_t column = blocks.x_min;
    int32_t row = blocks.y_min;
    for (int32_t i = 0; i < count; ++i) {
      scan_block<false>(column, row);
      const bool wrap = column == blocks.x_max;
      row += wrap ? 1 : 0;
      column = wrap ? blocks.x_min : column + 1;
    }
    return out_;
  }

 private:
  HWY_INLINE DepthFormat format() const { return kOnlyDepth != DepthFormat::None ? kOnlyDepth : format_; }
  HWY_INLINE bool depth_only() const { return kOnlyDepth != DepthFormat::None || depth_only_; }

  // At `x` and `y` pixels from the tile's corner. Rounding keeps it monotonic in both.
  HWY_INLINE Float depth_at(const Float& x, float x_offset, const Float& y, float y_offset) const {
    constexpr int kDepth = jit::PrimitiveSetup::kDepth;
    const SetupLanes::Planes& planes = lanes_.planes[lane_];
    const Float dx = x + (origin_x_ + x_offset);
    const Float dy = y + (origin_y_ + y_offset);
    return clamp(planes.at_origin[kDepth] + dx * planes.per_x[kDepth] + dy * planes.per_y[kDepth], viewport_->depth_min,
                 viewport_->depth_max);
  }

  HWY_INLINE std::byte* depth_memory(int32_t column, int32_t row, uint32_t sample) const {
    return depth_.base + sample * depth_.sample_pitch + row * depth_.row_pitch +
           size_t{depth_bytes(format())} * 16 * column;
  }

  HWY_INLINE uint32_t test(int32_t column, int32_t row, const Int& x, const Int& y, uint32_t sample,
                           const Mask& covered) {
    if (depth_only() && format() == DepthFormat::None) return covered.bits();
    const float* position = setup_.samples->positions[sample];
    const Float depth =
        depth_at(to_float(x), kMultisample ? position[0] : 0.5f, to_float(y), kMultisample ? position[1] : 0.5f);
    std::byte* memory = depth_memory(column, row, sample);
    if (depth_only()) return test_depth(format(), compare_, write_, memory, depth, covered);
    const jit::TileTarget& stencil = tile_.stencil;
    return test_samples(
        setup_.early, front_facing_,
        {memory, stencil.base + sample * stencil.sample_pitch + row * stencil.row_pitch + size_t{16} * column}, depth,
        nullptr, covered.bits());
  }

  template <bool kInside>
  HWY_INLINE void scan_block(int32_t column, int32_t row) {
    const Int x = Int::load(kLaneX) + column * 4;
    const Int y = Int::load(kLaneY) + row * 4;
    Int out_of_bounds = 0;
    Int edges[kEdges];
    if constexpr (!kInside) {
      // The block's four bits of each set choose a row of the table, whose -1 then acts as a failed edge.
      out_of_bounds = Int::load(kOutsideColumns[(columns_ >> (column * 4)) & 15].data()) |
                      Int::load(kOutsideRows[(rows_ >> (row * 4)) & 15].data());
      for (int e = 0; e < kEdges; ++e) {
        const EdgeLanes& edge = lanes_.edges[e];
        edges[e] = x * edge.a[lane_] + y * edge.b[lane_] + edge.c[lane_];
      }
    }
    const uint32_t kept = kFiltered ? filter_->kept_pixels(x, y) : 0;
    Coverage coverage;
    const auto scan_sample = [&](uint32_t sample) __attribute__((always_inline)) {
      Mask covered = Mask::from_bits(0xffff);
      if constexpr (!kInside) {
        Int signs = out_of_bounds;
        for (int e = 0; e < kEdges; ++e)
          signs = signs | (kMultisample ? edges[e] + lanes_.edges[e].to_sample[sample][lane_] : edges[e]);
        covered = signs > -1;
      }
      if constexpr (kFiltered) covered = covered & Mask::from_bits(kept & filter_->kept_samples(x, y, sample));
      const uint32_t passed = test(column, row, x, y, sample, covered);
      if (!kFiltered || filter_->keeps_after_tests(sample)) coverage.add_sample(sample, passed);
    };
    if constexpr (!kMultisample) {
      scan_sample(0);
    } else if (kOnlyDepth != DepthFormat::None && setup_.sample_mask == 15) {
#pragma GCC unroll 4
      for (uint32_t sample = 0; sample < 4; ++sample) scan_sample(sample);
    } else {
      for (uint32_t left = setup_.sample_mask; left != 0; left &= left - 1) scan_sample(std::countr_zero(left));
    }
    // Always written, and kept only if it has a sample: that needs no branch.
    *out_ = {setup_index_, static_cast<uint16_t>(row * 16 + column), coverage};
    out_ += coverage.any() ? 1 : 0;
  }

  // Returns the blocks of a row that may hold a sample which passes, and notes the depth of those that are `inside`.
  HWY_INLINE uint32_t test_coarse_depth(int32_t row, uint32_t inside) {
    CoarseDepth& coarse = tile_.coarse;
    if (coarse.direction != direction_) {
      coarse.direction = direction_;
      std::ranges::fill(coarse.hidden_blocks, 0);
      for (auto& bounds : coarse.farthest) Float(kInfinity).store(bounds);
    }
    constexpr int kDepth = jit::PrimitiveSetup::kDepth;
    const SetupLanes::Planes& planes = lanes_.planes[lane_];
    const float far_x = planes.per_x[kDepth] * direction_ > 0 ? 4 : 0;
    const float far_y = planes.per_y[kDepth] * direction_ > 0 ? 4 : 0;
    const Float x = to_float(lane_numbers() << 2);
    const Float y = static_cast<float>(row * 4);
    const Float nearest = quantise_depth(format(), depth_at(x, 4 - far_x, y, 4 - far_y)) * direction_;
    const Float bound = Float::load(coarse.farthest[row]);
    if (write_ && compare_ != VK_COMPARE_OP_EQUAL && inside != 0 &&
        setup_.sample_mask + 1 == 1u << setup_.samples->count) {
      const Float farthest = quantise_depth(format(), depth_at(x, far_x, y, far_y)) * direction_;
      select(Mask::from_bits(inside), min(farthest, bound), bound).store(coarse.farthest[row]);
    }
    return ~(nearest > bound).bits();
  }

  // A NaN fails every test that has a direction, so it is left out: max() gives its second operand.
  HWY_NOINLINE void read_coarse_depth(int32_t row, uint32_t blocks) {
    alignas(64) float by_block[16][16];
    for (uint32_t column = 0; column < 16; ++column) {
      const bool wanted = ((blocks >> column) & 1) != 0;
      Float farthest = wanted ? -kInfinity : kInfinity;
      for (uint32_t sample = 0; wanted && sample < setup_.samples->count; ++sample) {
        farthest =
            max(load_depth(format(), depth_memory(static_cast<int32_t>(column), row, sample)) * direction_, farthest);
      }
      farthest.store(by_block[column]);
    }
    Float farthest = -kInfinity;
    for (size_t quad = 0; quad < 4; ++quad) {
      const Columns c = load_columns([&](int column) { return by_block[column] + 4 * quad; });
      farthest = max(max(max(c.x, c.y), max(c.z, c.w)), farthest);
    }
    float* bounds = tile_.coarse.farthest[row];
    min(farthest, Float::load(bounds)).store(bounds);
  }

  HWY_INLINE void note_hidden_blocks(int32_t row, uint32_t scanned, uint32_t hidden) {
    uint8_t& total = tile_.coarse.hidden_blocks[row];
    total = static_cast<uint8_t>(total + hidden);
    if (total < kHiddenBlocksWorthReading) return;
    total = 0;
    read_coarse_depth(row, scanned);
  }

  // A row of a tile is 16 blocks, so each lane classifies one. An edge function is linear, so over a block it runs from
  // `least`, at one corner, to `least + range` at the opposite one. The block is wholly outside if the greater is
  // negative for some edge, and wholly inside if the lesser is negative for none.
  HWY_INLINE void scan_rows(const PixelBounds& blocks) {
    Int least[kEdges];
    int32_t range[kEdges];
    for (int e = 0; e < kEdges; ++e) {
      const int32_t a = lanes_.edges[e].a[lane_];
      const int32_t b = lanes_.edges[e].b[lane_];
      const int32_t size = std::abs(a) + std::abs(b);
      // The centres of a block lie up to 3 pixels apart, and a sample up to half a pixel from its centre.
      const int32_t margin = kMultisample ? size / 2 + 1 : 0;
      range[e] = 3 * size + 2 * margin;
      least[e] = lane_numbers() * (4 * a) + (lanes_.edges[e].c[lane_] + 3 * (std::min(a, 0) + std::min(b, 0)) - margin);
    }
    // A bit for each block that the bounds touch, and for each whose four columns they hold: from x_min rounded up to a
    // block, to x_max + 1 rounded down.
    const auto touched = static_cast<uint32_t>(bits_from_to(blocks.x_min, blocks.x_max));
    const uint32_t whole =
        ~((1u << ((lanes_.x_min[lane_] + 3) / 4)) - 1) & ((1u << ((lanes_.x_max[lane_] + 1) / 4)) - 1);
    for (int32_t row = blocks.y_min; row <= blocks.y_max; ++row) {
      Int partly_outside = 0;
      Int wholly_outside = 0;
      for (int e = 0; e < kEdges; ++e) {
        const Int value = least[e] + 4 * row * lanes_.edges[e].b[lane_];
        partly_outside = partly_outside | value;
        wholly_outside = wholly_outside | (value + range[e]);
      }
      uint32_t candidates = touched & ~(wholly_outside < 0).bits();
      if (candidates == 0) continue;
      const uint32_t inside = ((rows_ >> (row * 4)) & 15) == 15 ? whole & ~(partly_outside < 0).bits() : 0;
      if (kEdges == 3 && direction_ != 0) candidates &= test_coarse_depth(row, inside);
      // `left &= left - 1` clears the lowest set bit.
      for (uint32_t left = candidates & ~inside; left != 0; left &= left - 1) {
        scan_block<false>(std::countr_zero(left), row);
      }
      const Block* const before = out_;
      for (uint32_t left = candidates & inside; left != 0; left &= left - 1) {
        scan_block<true>(std::countr_zero(left), row);
      }
      if (kEdges == 3 && direction_ != 0) {
        const auto hidden = static_cast<uint32_t>(std::popcount(candidates & inside) - (out_ - before));
        if (hidden != 0) note_hidden_blocks(row, candidates, hidden);
      }
    }
  }

  const DrawSetup& setup_;
  const CoverageFilter* filter_;
  Tile& tile_;
  const SetupLanes& lanes_;
  const jit::TileTarget depth_;
  const DepthFormat format_;
  const VkCompareOp compare_;
  const bool write_;
  const bool depth_only_;
  const float direction_;

  // Of the primitive being scanned.
  int lane_ = 0;
  bool front_facing_ = true;
  const Viewport* viewport_ = nullptr;
  uint16_t setup_index_ = 0;
  Block* out_ = nullptr;
  uint64_t columns_ = 0;  // a bit for each pixel column of the tile within its bounds
  uint64_t rows_ = 0;
  float origin_x_ = 0;  // the tile's corner, from the origin of its planes
  float origin_y_ = 0;
};

HWY_INLINE void fill_setup(jit::PrimitiveSetup& out, const SetupLanes::Planes& planes, const Batch& batch,
                           const BinEntry& entry) {
  static_assert(offsetof(jit::PrimitiveSetup, vertices) == sizeof planes);
  const DrawSetup& setup = *batch.setup;
  const auto vertex = [&](uint32_t corner) {
    return batch.vertices + size_t{entry.vertices[corner]} * setup.vertex_words;
  };
  const bool point = setup.rasterized == Shape::Point;
  std::memcpy(&out, &planes, sizeof planes);
  out.vertices[0] = vertex(0);
  out.vertices[1] = vertex(point ? 0 : 1);
  out.vertices[2] = vertex(point ? 0 : 2);
  out.provoking = vertex(entry.flags >> BinEntry::kProvokingShift);
  out.primitive = batch.primitive_records + size_t{entry.primitive} * setup.primitive_words;
  out.primitive_id = entry.primitive_id;
  out.viewport_index = entry.viewport;
  out.front_facing = entry.flags & BinEntry::kFrontFacing;
  out.depth_min = setup.viewports[entry.viewport].depth_min;
  out.depth_max = setup.viewports[entry.viewport].depth_max;
}

// Asks for the vertices of the 16 entries from `first` on, or of the next run's first: geometry left them far away.
HWY_INLINE void prefetch_vertices(const Run* run, uint32_t first) {
  if (first >= run->count) {
    run = run->next;
    first = 0;
    if (run == nullptr || run->count == 0) return;
  }
  const float* vertices = run->batch->vertices;
  const size_t stride = run->batch->setup->vertex_words;
  for (const BinEntry& entry : std::span(run->entries + first, std::min(run->count - first, 16u))) {
    for (const uint16_t vertex : entry.vertices) __builtin_prefetch(vertices + vertex * stride);
  }
}

HWY_NOINLINE uint32_t set_up(const Batch& batch, const Tile& tile, const BinEntry* entries, uint32_t count,
                             SetupLanes& lanes) {
  PrimitiveSetupKernel kernel(batch, tile.x, tile.y, tile.band, lanes);
  if (batch.setup->rasterized == Shape::Triangle) return kernel.run<Shape::Triangle>(entries, count);
  if (batch.setup->rasterized == Shape::Line) return kernel.run<Shape::Line>(entries, count);
  return kernel.run<Shape::Point>(entries, count);
}

template <int kEdges, typename Coverage, DepthFormat kOnlyDepth>
HWY_NOINLINE void scan_run(const Run& run, Tile& tile, FragmentQueue<Coverage>& queue) {
  const Batch& batch = *run.batch;
  const DrawSetup& setup = *batch.setup;
  const bool shaded = setup.fragment != nullptr;
  const bool counted = setup.samples_passed != nullptr && !setup.has_late_tests;
  uint64_t passed = 0;
  SetupLanes lanes;
  Scanner<kEdges, Coverage, kOnlyDepth> scanner(setup, tile, lanes);
  for (uint32_t first = 0; first < run.count; first += 16) {
    const BinEntry* entries = run.entries + first;
    uint32_t live = set_up(batch, tile, entries, std::min(run.count - first, 16u), lanes);
    prefetch_vertices(&run, first + 16);
    for (; live != 0; live &= live - 1) {
      const int lane = std::countr_zero(live);
      auto* begin = queue.begin_primitive();
      auto* end = scanner.scan(lane, entries[lane], queue.next_setup(), begin);
      if (counted) {
        for (const auto* block = begin; block != end; ++block) passed += block->coverage.count();
      }
      if (shaded && end != begin) fill_setup(queue.end_primitive(end), lanes.planes[lane], batch, entries[lane]);
    }
  }
  if (counted) *setup.samples_passed += passed;
}

// Moves the fully covered fragments of a primitive's blocks to `inner`, and returns the end of those.
template <typename Block>
Block* take_fully_covered(std::span<Block> blocks, const CoverageFilter& filter, const DrawSetup& setup,
                          const jit::PrimitiveSetup& record, const Tile& tile, Block* inner) {
  for (Block& block : blocks) {
    const uint32_t pixels =
        filter.fully_covered(Int::load(kLaneX) + block.position % 16 * 4, Int::load(kLaneY) + block.position / 16 * 4);
    uint32_t lanes = whole_fragments(pixels, shading_rate(setup, record, tile.rates[block.position]));
    if (setup.rate_image != nullptr) {
      const FinalRate rate = setup.rate_image->rate_at(record.viewport_index, tile.x + block.position % 16 * 4,
                                                       tile.y + block.position / 16 * 4, tile.layer);
      lanes = whole_fragments_of_size(lanes, rate.size);
    }
    decltype(block.coverage) full;
    for (uint32_t sample = 0; sample < setup.samples->count; ++sample) full.add_sample(sample, lanes);
    *inner = block;
    block.coverage.remove(full);
    inner->coverage.remove(block.coverage);
    inner += inner->coverage.any() ? 1 : 0;
  }
  return inner;
}

template <typename Coverage>
HWY_NOINLINE void scan_filtered_run(const Run& run, Tile& tile, FragmentQueue<Coverage>& queue) {
  using Block = typename FragmentQueue<Coverage>::Block;
  const Batch& batch = *run.batch;
  const DrawSetup& setup = *batch.setup;
  const CoverageRules& rules = *setup.rules;
  uint64_t passed = 0;
  SetupLanes lanes;
  CoverageFilter filter(batch, tile.x, tile.y, tile.layer);
  Scanner<4, Coverage, DepthFormat::None, true> scanner(setup, tile, lanes, &filter);
  Block inner[kTileBlocks + 1];
  for (uint32_t i = 0; i < run.count; ++i) {
    const BinEntry& entry = run.entries[i];
    const int lane = static_cast<int>(i % 16);
    if (lane == 0) set_up(batch, tile, &entry, std::min(run.count - i, 16u), lanes);
    if (!filter.begin_primitive(entry, lane, lanes)) continue;
    Block* begin = queue.begin_primitive();
    Block* end = scanner.scan(lane, entry, queue.next_setup(), begin);
    if (rules.representative) end = std::min(end, begin + 1);
    for (const Block* block = begin; block != end; ++block) passed += block->coverage.count();
    if (setup.fragment == nullptr || end == begin) continue;

    jit::PrimitiveSetup& record = queue.end_primitive(end);
    fill_setup(record, lanes.planes[lane], batch, entry);
    record.fully_covered = 0;
    if (rules.smooth) filter.describe_smooth_line(queue.end_primitive(end));
    if (!rules.marks_full_coverage) continue;
    // The fully covered fragments become a primitive of their own.
    Block* inner_end = take_fully_covered<Block>({begin, end}, filter, setup, record, tile, inner);
    if (inner_end == inner) continue;
    jit::PrimitiveSetup copy = record;
    copy.fully_covered = 1;
    end = queue.begin_primitive();
    for (const Block& block : std::span(inner, inner_end))
      *end++ = {queue.next_setup(), block.position, block.coverage};
    queue.end_primitive(end) = copy;
  }
  if (setup.samples_passed != nullptr && !setup.has_late_tests) *setup.samples_passed += passed;
}

template <typename Coverage>
HWY_INLINE void scan_any_run(const Run& run, Tile& tile, FragmentQueue<Coverage>& queue) {
  const DrawSetup& setup = *run.batch->setup;
  const FragmentTests& tests = setup.has_late_tests ? setup.late : setup.early;
  const float direction = depth_direction(tests, tile.coarse);
  if (tests.depth_write && direction != tile.coarse.direction) tile.coarse.direction = 0;
  if (direction != 0) tile.coarse.last_direction = direction;
  queue.begin_batch(*run.batch);
  if (setup.rules != nullptr) return scan_filtered_run(run, tile, queue);
  if (setup.rasterized != Shape::Triangle) return scan_run<4, Coverage, DepthFormat::None>(run, tile, queue);
  switch (setup.early.depth_only() ? setup.early.depth_format : DepthFormat::None) {
    case DepthFormat::Float32:
      return scan_run<3, Coverage, DepthFormat::Float32>(run, tile, queue);
    case DepthFormat::Unorm24:
      return scan_run<3, Coverage, DepthFormat::Unorm24>(run, tile, queue);
    case DepthFormat::Unorm16:
      return scan_run<3, Coverage, DepthFormat::Unorm16>(run, tile, queue);
    case DepthFormat::None:
      return scan_run<3, Coverage, DepthFormat::None>(run, tile, queue);
  }
}

}  // namespace

void scan_pixels(const Run& run, Tile& tile, FragmentQueue<PixelCoverage>& queue) { scan_any_run(run, tile, queue); }
void scan_samples(const Run& run, Tile& tile, FragmentQueue<SampleCoverage>& queue) { scan_any_run(run, tile, queue); }

}  // namespace scoria::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scoria::raster {

void scan_convert(const Run& run, Tile& tile, FragmentQueue<PixelCoverage>& queue) {
  SCORIA_DISPATCH(scan_pixels)(run, tile, queue);
}

void scan_convert(const Run& run, Tile& tile, FragmentQueue<SampleCoverage>& queue) {
  SCORIA_DISPATCH(scan_samples)(run, tile, queue);
}

jit::LateTests late_tests_function() { return SCORIA_DISPATCH(late_tests); }

}  // namespace scoria::raster
#endif
