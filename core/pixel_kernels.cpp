#include "core/pixel_kernels.h"

#include <bit>
#include <cstring>

#include "core/simd.h"
#include "core/srgb.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/pixel_kernels.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scoria::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kLineBytes = 64;
constexpr hn::ScalableTag<uint8_t> kBytes;
constexpr hn::ScalableTag<uint16_t> kHalves;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr hn::ScalableTag<float> kFloats;
constexpr hn::FixedTag<uint8_t, 16> kQuadBytes;
constexpr hn::FixedTag<uint64_t, 2> kQuad;  // of 32-bit texels, as two pairs
constexpr size_t kVectorBytes = hn::MaxLanes(kBytes);

using Bytes = hn::Vec<hn::ScalableTag<uint8_t>>;
using Ints = hn::Vec<hn::ScalableTag<int32_t>>;
using Floats = hn::Vec<hn::ScalableTag<float>>;

HWY_INLINE Bytes load(const std::byte* source) { return hn::LoadU(kBytes, reinterpret_cast<const uint8_t*>(source)); }
HWY_INLINE void store(Bytes value, std::byte* target) { hn::StoreU(value, kBytes, reinterpret_cast<uint8_t*>(target)); }

void fill(std::byte* HWY_RESTRICT target, size_t bytes, const std::byte* HWY_RESTRICT pattern) {
  for (; bytes >= kLineBytes; bytes -= kLineBytes, target += kLineBytes) {
    for (size_t i = 0; i < kLineBytes; i += kVectorBytes) store(load(pattern + i), target + i);
  }
  if (bytes != 0) std::memcpy(target, pattern, bytes);
}

// Two quads side by side and the two rows that they span are each other's transpose, as 2x2 pairs of texels.
HWY_INLINE void transpose_pairs(const std::byte* first, const std::byte* second, std::byte* first_out,
                                std::byte* second_out) {
  const auto a = hn::BitCast(kQuad, hn::LoadU(kQuadBytes, reinterpret_cast<const uint8_t*>(first)));
  const auto b = hn::BitCast(kQuad, hn::LoadU(kQuadBytes, reinterpret_cast<const uint8_t*>(second)));
  hn::StoreU(hn::BitCast(kQuadBytes, hn::InterleaveLower(kQuad, a, b)), kQuadBytes,
             reinterpret_cast<uint8_t*>(first_out));
  hn::StoreU(hn::BitCast(kQuadBytes, hn::InterleaveUpper(kQuad, a, b)), kQuadBytes,
             reinterpret_cast<uint8_t*>(second_out));
}

void untile_32(const std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count) {
  for (size_t i = 0; i < block_count; ++i, blocks += 64, rows += 16) {
    transpose_pairs(blocks, blocks + 16, rows, rows + pitch);
    transpose_pairs(blocks + 32, blocks + 48, rows + 2 * pitch, rows + 3 * pitch);
  }
}

void tile_32(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count) {
  for (size_t i = 0; i < block_count; ++i, blocks += 64, rows += 16) {
    transpose_pairs(rows, rows + pitch, blocks, blocks + 16);
    transpose_pairs(rows + 2 * pitch, rows + 3 * pitch, blocks + 32, blocks + 48);
  }
}

// Averaging twice rounds up twice. That is one too many when a pair's sum was odd and so is the sum of the means.
HWY_INLINE Bytes average_four(const std::byte* source, size_t pitch) {
  const Bytes a = load(source);
  const Bytes b = load(source + pitch);
  const Bytes c = load(source + 2 * pitch);
  const Bytes d = load(source + 3 * pitch);
  const Bytes ab = hn::AverageRound(a, b);
  const Bytes cd = hn::AverageRound(c, d);
  const Bytes excess = hn::And(hn::And(hn::Or(hn::Xor(a, b), hn::Xor(c, d)), hn::Xor(ab, cd)), hn::Set(kBytes, 1));
  return hn::Sub(hn::AverageRound(ab, cd), excess);
}

HWY_INLINE Bytes average_any(const std::byte* source, size_t pitch, uint32_t samples) {
  auto even = hn::Set(kHalves, static_cast<uint16_t>(samples / 2));
  auto odd = even;
  for (uint32_t sample = 0; sample < samples; ++sample) {
    const auto pairs = hn::BitCast(kHalves, load(source + sample * pitch));
    even = hn::Add(even, hn::And(pairs, hn::Set(kHalves, 0xff)));
    odd = hn::Add(odd, hn::ShiftRight<8>(pairs));
  }
  const int shift = std::countr_zero(samples);
  return hn::BitCast(kBytes, hn::Or(hn::ShiftRightSame(even, shift), hn::ShiftLeft<8>(hn::ShiftRightSame(odd, shift))));
}

void average_bytes(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target, size_t bytes) {
  size_t i = 0;
  if (samples == 4) {
    for (; i + kVectorBytes <= bytes; i += kVectorBytes) store(average_four(source + i, sample_pitch), target + i);
  }
  for (; i + kVectorBytes <= bytes; i += kVectorBytes)
    store(average_any(source + i, sample_pitch, samples), target + i);
  for (; i < bytes; ++i) {
    uint32_t sum = samples / 2;
    for (uint32_t sample = 0; sample < samples; ++sample)
      sum += static_cast<uint8_t>(source[i + sample * sample_pitch]);
    target[i] = static_cast<std::byte>(sum >> std::countr_zero(samples));
  }
}

size_t copy_while_uniform(const std::byte* source, size_t sample_pitch, uint32_t samples, std::byte* target,
                          size_t bytes) {
  size_t done = 0;
  for (; done + kLineBytes <= bytes; done += kLineBytes) {
    Bytes difference = hn::Zero(kBytes);
    for (size_t i = done; i < done + kLineBytes; i += kVectorBytes) {
      const Bytes first = load(source + i);
      for (uint32_t sample = 1; sample < samples; ++sample) {
        difference = hn::Or(difference, hn::Xor(first, load(source + i + sample * sample_pitch)));
      }
    }
    if (!hn::AllTrue(kBytes, hn::Eq(difference, hn::Zero(kBytes)))) break;
    for (size_t i = done; i < done + kLineBytes; i += kVectorBytes) store(load(source + i), target + i);
  }
  return done;
}

HWY_INLINE Ints gather_texels(const std::byte* row, const int32_t* offsets) {
  return hn::GatherOffset(kInts, reinterpret_cast<const int32_t*>(row), hn::LoadU(kInts, offsets));
}

HWY_INLINE Ints channel_code(Ints texels, int shift) {
  return hn::And(hn::ShiftRightSame(texels, shift), hn::Set(kInts, 0xff));
}

// `srgb_table` is null for a Unorm channel, here and in `encode`.
HWY_INLINE Floats decode(Ints texels, int shift, const float* srgb_table) {
  const Ints code = channel_code(texels, shift);
  if (srgb_table) return hn::GatherIndex(kFloats, srgb_table, code);
  return hn::Div(hn::ConvertTo(kFloats, code), hn::Set(kFloats, 255));
}

HWY_INLINE Ints encode(Floats value, const uint32_t* srgb_table) {
  value = hn::Min(value, hn::Set(kFloats, 1));
  if (!srgb_table) return hn::NearestInt(hn::Mul(value, hn::Set(kFloats, 255)));
  const Ints bits = hn::BitCast(kInts, hn::Max(value, hn::Set(kFloats, kSrgbEncodeMin)));
  const Ints index = hn::ShiftRight<16>(hn::Sub(bits, hn::Set(kInts, kSrgbEncodeMinBits)));
  const Ints entry = hn::GatherIndex(kInts, reinterpret_cast<const int32_t*>(srgb_table), index);
  return hn::ShiftRight<16>(hn::Add(entry, hn::And(bits, hn::Set(kInts, 0xffff))));
}

HWY_INLINE Floats mix(Floats a, Floats b, Floats weight) {
  return hn::Add(hn::Mul(a, hn::Sub(hn::Set(kFloats, 1), weight)), hn::Mul(b, weight));
}

struct SrgbTables {
  const float* decode = nullptr;
  const uint32_t* encode = nullptr;
};

HWY_INLINE Ints blit_nearest(const Rgba8BlitRow& row, size_t x, SrgbTables tables) {
  const Ints texels = gather_texels(row.upper, row.left + x);
  const bool converts = row.source_layout.srgb != row.target_layout.srgb;
  Ints result = hn::Zero(kInts);
  for (size_t channel = 0; channel < 4; ++channel) {
    const int shift = row.source_layout.shifts[channel];
    const Ints code = converts && channel < 3 ? encode(decode(texels, shift, tables.decode), tables.encode)
                                              : channel_code(texels, shift);
    result = hn::Or(result, hn::ShiftLeftSame(code, row.target_layout.shifts[channel]));
  }
  return result;
}

HWY_INLINE Ints blit_linear(const Rgba8BlitRow& row, size_t x, SrgbTables tables) {
  const Ints upper_left = gather_texels(row.upper, row.left + x);
  const Ints upper_right = gather_texels(row.upper, row.right + x);
  const Ints lower_left = gather_texels(row.lower, row.left + x);
  const Ints lower_right = gather_texels(row.lower, row.right + x);
  const Floats across = hn::LoadU(kFloats, row.right_weights + x);
  Ints result = hn::Zero(kInts);
  for (size_t channel = 0; channel < 4; ++channel) {
    if (channel == 3) tables = {};
    const int shift = row.source_layout.shifts[channel];
    const Floats upper =
        mix(decode(upper_left, shift, tables.decode), decode(upper_right, shift, tables.decode), across);
    const Floats lower =
        mix(decode(lower_left, shift, tables.decode), decode(lower_right, shift, tables.decode), across);
    const Ints code = encode(mix(upper, lower, hn::Set(kFloats, row.lower_weight)), tables.encode);
    result = hn::Or(result, hn::ShiftLeftSame(code, row.target_layout.shifts[channel]));
  }
  return result;
}

void blit_rgba8(const Rgba8BlitRow& shared_row) {
  // A copy, which the stores cannot alias.
  const Rgba8BlitRow row = shared_row;
  const SrgbTables tables = {row.source_layout.srgb ? srgb_to_linear_table().data() : nullptr,
                             row.target_layout.srgb ? linear_to_srgb_table().data() : nullptr};
  for (size_t x = 0; x < row.count; x += hn::Lanes(kInts)) {
    const Ints texels = row.linear ? blit_linear(row, x, tables) : blit_nearest(row, x, tables);
    store(hn::BitCast(kBytes, texels), row.target + x * 4);
  }
}

constexpr PixelKernels kKernels = {fill, untile_32, tile_32, average_bytes, copy_while_uniform, blit_rgba8};

}  // namespace
}  // namespace scoria::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scoria {

const PixelKernels& pixel_kernels(Isa isa) { return *SCORIA_DISPATCH_FOR(isa, kKernels); }

}  // namespace scoria
#endif
