#include "shader_jit/stages/color_write.h"

#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/stages/stage.h"
#include "shader_jit/texel/texel_memory.h"

namespace scoria::jit {
namespace {

// The bit of a coverage word for each lane's pixel and sample 0.
Val pixel_bit() { return constant(kU32[kLanes], 1) << (lane_numbers() & 3); }
Val pixel_bits() { return pixel_bit() * 0x11111111u; }

// The texels of four quads in memory, as one piece or four.
class TexelPieces {
 public:
  TexelPieces(const ColorWrite& write, const FormatInfo& format)
      : type_(packed_type(format, kLanes / static_cast<uint32_t>(write.places.size()))),
        sample_pitch_(load_invariant(kU64, write.target + offsetof(TileTarget, sample_pitch))) {
    const Val base = load_invariant(kPtr, write.target + offsetof(TileTarget, base));
    const Val row_pitch = load_invariant(kU64, write.target + offsetof(TileTarget, row_pitch));
    for (const Val& place : write.places) {
      const Val wide = convert(place, kU64);
      addresses_.push_back(base + ((wide >> 6) * row_pitch + (wide & 63) * (4 * format.texel_bytes)));
    }
  }

  Val load_packed(Val sample) const {
    std::vector<Val> pieces;
    for (size_t i = 0; i < addresses_.size(); ++i) pieces.push_back(load(type_, address(i, sample)));
    return pieces.size() == 1 ? pieces[0] : concat(pieces);
  }

  // Quads may share a place, so without masked stores each piece is read again after the one before it is written.
  void store_packed(Val sample, Val packed, Val mask) const {
    const int per_texel = static_cast<int>(packed.lanes() / kLanes);
    if (per_texel > 1) mask = shuffle(mask, packed.lanes(), [&](int lane) { return lane / per_texel; });
    for (uint32_t i = 0; i < addresses_.size(); ++i) {
      const Val piece = slice(packed, i * type_.lanes, type_.lanes);
      const Val piece_mask = slice(mask, i * type_.lanes, type_.lanes);
      store_blended(address(i, sample), piece, piece_mask);
    }
  }

 private:
  Val address(size_t piece, Val sample) const { return addresses_[piece] + convert(sample, kU64) * sample_pitch_; }

  Type type_;
  Val sample_pitch_;
  std::vector<Val> addresses_;
};

}  // namespace

Coverage::Coverage(Val quad_words) : words_(quad_words), lanes_(constant(kBool[kLanes], true)) {}

Val Coverage::any_sample() const { return ((words_ & pixel_bits()) != 0) & lanes_; }

Val Coverage::all_samples(uint32_t samples) const {
  const Val wanted = pixel_bits() & (~0u >> (32 - 4 * samples));
  return ((words_ & wanted) == wanted) & lanes_;
}

Val Coverage::has_sample(Val sample) const { return ((words_ & (pixel_bit() << (sample * 4))) != 0) & lanes_; }

Val Coverage::sample_mask(uint32_t samples) const {
  const Val own = words_ >> (lane_numbers() & 3);
  Val mask = zero(kU32[kLanes]);
  for (uint32_t s = 0; s < samples; ++s) mask |= (own >> (3 * s)) & (1u << s);
  return select(lanes_, mask, 0u);
}

Val Coverage::quad_is_covered() const { return words_ != 0; }

Val Coverage::quad_words() const {
  Val words = select(lanes_, words_ & pixel_bits(), 0u);
  for (const int distance : {1, 2}) words |= shuffle(words, kLanes, [&](int lane) { return lane ^ distance; });
  return shuffle(words, {0, 4, 8, 12});
}

Coverage Coverage::only_sample(Val sample) const { return {words_ & (constant(kU32, 15) << (sample * 4)), lanes_}; }

Coverage Coverage::only_samples(Val sample_mask, uint32_t samples) const {
  Val kept = zero(kU32);
  for (uint32_t s = 0; s < samples; ++s) kept |= (as_unsigned(sample_mask) & (1u << s)) << (3 * s);
  return {words_ & (kept * 15), lanes_};
}

Coverage Coverage::only_lanes(Val mask) const { return {words_, lanes_ & mask}; }

void emit_color_write(const ColorWrite& write, const Blender& blender, const BlendSources& sources,
                      const Coverage& coverage) {
  const FormatInfo& format = blender.format();
  const TexelPieces texels(write, format);
  const Val fixed = blender.reads_destination() ? Val() : pack_texels(format, blender.apply(sources, {}));
  const auto write_sample = [&](Val sample) {
    const Val packed =
        fixed.present()
            ? fixed
            : pack_texels(format, blender.apply(sources, unpack_texels(format, texels.load_packed(sample))));
    texels.store_packed(sample, packed, coverage.has_sample(sample));
  };

  if (write.only_sample.present()) {
    write_sample(write.only_sample);
  } else if (write.samples == 1 || (fixed.present() && write.places.size() == 1)) {
    for (uint32_t sample = 0; sample < write.samples; ++sample) write_sample(constant(kU32, sample));
  } else {
    for_range(0u, write.samples, 1u, write_sample);
  }
}

}  // namespace scoria::jit
