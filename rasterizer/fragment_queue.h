// The fragments of one tile that passed the early tests and wait for their shader. Shading is put off for as long as
// possible, so that samples which a later opaque primitive replaces are never shaded, and so that the quads of small
// primitives fill whole vectors.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "rasterizer/bins.h"
#include "rasterizer/shading_rate.h"

namespace scoria::raster {

class TileMemory;

// The samples of a 4x4 block. With one sample a pixel, a bit for each lane.
struct PixelCoverage {
  uint16_t bits = 0;

  void add_sample(uint32_t /*sample*/, uint32_t lanes) { bits = static_cast<uint16_t>(lanes); }
  bool any() const { return bits != 0; }
  bool has_all_quads() const { return ((((bits & 0x7777) + 0x7777) | bits) & 0x8888) == 0x8888; }
  uint32_t quad(uint32_t q) const { return (bits >> (q * 4)) & 15; }
  uint32_t count() const { return std::popcount(bits); }
  PixelCoverage whole_pixels() const { return *this; }
  bool overlaps(PixelCoverage other) const { return (bits & other.bits) != 0; }
  void add(PixelCoverage other) { bits |= other.bits; }
  void remove(PixelCoverage other) { bits &= ~other.bits; }
};

// With several, the Quad::coverage of each of the four quads.
struct SampleCoverage {
  uint64_t halves[2] = {};

  void add_sample(uint32_t sample, uint64_t lanes) {
    const auto two_quads = [](uint64_t bits) { return bits * 0x10000001 & 0xf0000000f; };
    halves[0] |= two_quads(lanes & 0xff) << (sample * 4);
    halves[1] |= two_quads(lanes >> 8) << (sample * 4);
  }
  bool any() const { return (halves[0] | halves[1]) != 0; }
  bool has_all_quads() const { return std::min({quad(0), quad(1), quad(2), quad(3)}) != 0; }
  uint32_t quad(uint32_t q) const { return static_cast<uint32_t>(halves[q / 2] >> (q % 2 * 32)); }
  uint32_t count() const { return std::popcount(halves[0]) + std::popcount(halves[1]); }
  // Every sample of the pixels that have any.
  SampleCoverage whole_pixels() const {
    SampleCoverage pixels = *this;
    for (uint64_t& half : pixels.halves) {
      for (int shift = 16; shift >= 4; shift /= 2) half |= half >> shift;
      half = (half & 0xf0000000f) * 0x11111111;
    }
    return pixels;
  }
  bool overlaps(const SampleCoverage& other) const {
    return ((halves[0] & other.halves[0]) | (halves[1] & other.halves[1])) != 0;
  }
  void add(const SampleCoverage& other) {
    for (int i = 0; i < 2; ++i) halves[i] |= other.halves[i];
  }
  void remove(const SampleCoverage& other) {
    for (int i = 0; i < 2; ++i) halves[i] &= ~other.halves[i];
  }
};

// What FragmentArgs::late_tests_context points to.
struct LateTestContext {
  const DrawSetup* setup = nullptr;
  jit::TileTarget depth{};
  jit::TileTarget stencil{};
  uint64_t samples_passed = 0;
  const TileMemory* memory = nullptr;
};

template <typename Coverage>
class FragmentQueue {
 public:
  struct Block {
    uint16_t setup;
    uint16_t position;  // row * 16 + column
    Coverage coverage;
  };

  // `args` has the tile's own fields filled in, and `rates` the attachment rate of each block. Both outlive the tile.
  void begin_tile(jit::FragmentArgs& args, const uint8_t* rates) {
    rates_ = rates;
    args_ = &args;
    segment_count_ = block_count_ = setup_count_ = 0;
    grouped_.clear();
  }

  // The following primitives belong to `batch`.
  void begin_batch(const Batch& batch);

  // Makes room for one primitive with up to two records, and returns where its blocks go. They name next_setup().
  Block* begin_primitive() {
    if (setup_count_ >= kMaxSetups - 1 || block_count_ > kMaxBlocks - kTileBlocks - 1) [[unlikely]] {
      make_room();
    }
    return blocks_ + block_count_;
  }
  uint16_t next_setup() const { return static_cast<uint16_t>(setup_count_); }
  // Keeps the blocks before `end`, and returns the record for the caller to fill.
  jit::PrimitiveSetup& end_primitive(const Block* end) {
    block_count_ = static_cast<uint32_t>(end - blocks_);
    return setups_[setup_count_++];
  }

  // Shades all that waits.
  void flush();

 private:
  static constexpr uint32_t kMaxSetups = 2048;
  static constexpr uint32_t kMaxBlocks = 8192;
  static constexpr uint32_t kMaxSegments = 512;
  static constexpr uint32_t kMaxQuads = 4 * kTileBlocks;

  // Consecutive blocks of one draw.
  struct Segment {
    const Batch* batch;
    uint32_t first_block;
  };

  struct GroupedBlock {
    std::array<jit::Quad, 4> quads;
    uint32_t invocations;  // for each pixel
  };

  void make_room();
  void clear_marks(const Block* first, const Block* end);
  void remove_hidden_samples();
  void shade(const Batch& batch, const Block* first, const Block* end);
  void run(const DrawSetup& setup, jit::Quad* first, jit::Quad* middle, jit::Quad* end);
  void run_coarse(const DrawSetup& setup, jit::CoarseQuad* end);
  // Returns false if the block is shaded once for each pixel.
  bool take_at_image_rate(const DrawSetup& setup, const Block& block, jit::CoarseQuad*& coarse);
  void run_groups(const DrawSetup& setup);

  jit::FragmentArgs* args_ = nullptr;
  const uint8_t* rates_ = nullptr;
  uint32_t segment_count_ = 0;
  uint32_t block_count_ = 0;
  uint32_t setup_count_ = 0;
  std::vector<jit::Quad> untested_;
  std::vector<jit::CoarseQuad> untested_coarse_;
  std::vector<GroupedBlock> grouped_;
  Coverage marks_[kTileBlocks] = {};  // all clear between uses
  Segment segments_[kMaxSegments + 1];
  Block blocks_[kMaxBlocks];
  // Loose quads grow down from the middle, and whole blocks up.
  alignas(64) jit::Quad quads_[2 * kMaxQuads + 4];
  jit::CoarseQuad coarse_quads_[kMaxQuads / 2 + 3];
  jit::PrimitiveSetup setups_[kMaxSetups];
};

extern template class FragmentQueue<PixelCoverage>;
extern template class FragmentQueue<SampleCoverage>;

}  // namespace scoria::raster
