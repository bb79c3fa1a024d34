#include "core/format/pixel_kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/format/pixel_kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

#include "core/format/texel_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::HWY_NAMESPACE {
namespace {

constexpr size_t kLineBytes = 64;
constexpr hn::ScalableTag<uint8_t> kBytes;
constexpr hn::ScalableTag<uint16_t> kHalves;
constexpr hn::FixedTag<uint8_t, 16> kQuadBytes;
constexpr hn::FixedTag<uint64_t, 2> kQuad;  // of 32-bit texels, as two pairs
constexpr size_t kVectorBytes = hn::MaxLanes(kBytes);

using Bytes = hn::Vec<hn::ScalableTag<uint8_t>>;

HWY_INLINE Bytes load(const std::byte* source) { return hn::LoadU(kBytes, reinterpret_cast<const uint8_t*>(source)); }
HWY_INLINE void store(Bytes value, std::byte* target) { hn::StoreU(value, kBytes, reinterpret_cast<uint8_t*>(target)); }

// Over four steps of 16 bytes, a line of each row of a later row of blocks.
HWY_INLINE void prefetch_below(const std::byte* rows, size_t pitch, size_t step) {
  prefetch_ahead(rows, (8 + step % 4) * pitch);
}

void fill(std::byte* HWY_RESTRICT target, size_t bytes, const std::byte* HWY_RESTRICT pattern) {
  for (; bytes >= kLineBytes; bytes -= kLineBytes, target += kLineBytes) {
    for (size_t i = 0; i < kLineBytes; i += kVectorBytes) store(load(pattern + i), target + i);
  }
  if (bytes != 0) std::memcpy(target, pattern, bytes);
}

void stream(std::byte* target, size_t lines, const std::byte* source, size_t step) {
  for (; lines != 0; --lines, target += kLineBytes, source += step) {
    for (size_t i = 0; i < kLineBytes; i += kVectorBytes) {
      hn::Stream(load(source + i), kBytes, reinterpret_cast<uint8_t*>(target + i));
    }
  }
}

void end_streaming() { hwy::FlushStream(); }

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
    prefetch_below(rows, pitch, i);
    transpose_pairs(blocks, blocks + 16, rows, rows + pitch);
    transpose_pairs(blocks + 32, blocks + 48, rows + 2 * pitch, rows + 3 * pitch);
  }
}

void tile_32(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count) {
  for (size_t i = 0; i < block_count; ++i, blocks += 64, rows += 16) {
    prefetch_below(rows, pitch, i);
    transpose_pairs(rows, rows + pitch, blocks, blocks + 16);
    transpose_pairs(rows + 2 * pitch, rows + 3 * pitch, blocks + 32, blocks + 48);
  }
}

constexpr hn::FixedTag<uint32_t, 4> kHalfBlock;  // of 16-bit texels, as four pairs

HWY_INLINE auto load_pairs(const std::byte* source) {
  return hn::BitCast(kHalfBlock, hn::LoadU(kQuadBytes, reinterpret_cast<const uint8_t*>(source)));
}
HWY_INLINE void store_pairs(hn::Vec<decltype(kHalfBlock)> pairs, std::byte* target) {
  hn::StoreU(hn::BitCast(kQuadBytes, pairs), kQuadBytes, reinterpret_cast<uint8_t*>(target));
}

// The pairs of half a block come from its two rows in turn.
void untile_16(const std::byte* blocks, std::byte* rows, size_t pitch, size_t block_count) {
  for (size_t i = 0; i < block_count; i += 2, blocks += 64, rows += 16) {
    prefetch_below(rows, pitch, i / 2);
    for (size_t half = 0; half < 2; ++half) {
      const auto left = load_pairs(blocks + half * 16);
      const auto right = load_pairs(blocks + half * 16 + 32);
      store_pairs(hn::ConcatEven(kHalfBlock, right, left), rows + 2 * half * pitch);
      store_pairs(hn::ConcatOdd(kHalfBlock, right, left), rows + (2 * half + 1) * pitch);
    }
  }
}

void tile_16(std::byte* blocks, const std::byte* rows, size_t pitch, size_t block_count) {
  for (size_t i = 0; i < block_count; i += 2, blocks += 64, rows += 16) {
    prefetch_below(rows, pitch, i / 2);
    for (size_t half = 0; half < 2; ++half) {
      const auto upper = load_pairs(rows + 2 * half * pitch);
      const auto lower = load_pairs(rows + (2 * half + 1) * pitch);
      store_pairs(hn::InterleaveLower(kHalfBlock, upper, lower), blocks + half * 16);
      store_pairs(hn::InterleaveUpper(kHalfBlock, upper, lower), blocks + half * 16 + 32);
    }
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

HWY_INLINE Texels zero_texels() { return {{word(0), word(0), word(0), word(0)}}; }

// Lanes past `count` repeat the last texel.
HWY_INLINE void load_run(const FormatInfo& format, const std::byte* run, size_t count, Texels& texels) {
  if (count == kLanes && format.texel_bytes == 4) {
    texels.words[0] = hn::BitCast(kWords, load(run));
    return;
  }
  const Ints index = hn::Min(hn::Iota(kInts, 0), hn::Set(kInts, static_cast<int32_t>(count - 1)));
  gather_texels(format, run, hn::Mul(index, hn::Set(kInts, format.texel_bytes)), texels);
}

// For a value that arithmetic made; see core/format/canonical_nan.h.
HWY_INLINE Words encode_computed(Channel channel, Floats value) {
  if (channel.type == NumericType::Sfloat)
    value = hn::IfThenElse(hn::Eq(value, value), value, as_floats(word(0x7fc00000)));
  return encode_channel(channel, value);
}

HWY_INLINE void average_vector(const FormatInfo& format, const std::byte* source, size_t sample_pitch, uint32_t samples,
                               std::byte* target, size_t count) {
  Texels loaded[kMaxResolveSamples];
  for (uint32_t sample = 0; sample < samples; ++sample) {
    load_run(format, source + sample * sample_pitch, count, loaded[sample]);
  }
  const Floats weight = real(1.0f / static_cast<float>(samples));
  Texels result = zero_texels();
  Words difference = word(0);
  for (const Channel channel : format.channels) {
    if (channel.bits == 0) continue;
    const Words first = read_channel(channel, loaded[0]);
    Floats mean = real(0);
    for (uint32_t sample = 0; sample < samples; ++sample) {
      const Words code = read_channel(channel, loaded[sample]);
      difference = hn::Or(difference, hn::Xor(code, first));
      mean = hn::Add(mean, hn::Mul(decode_channel(channel, code), weight));
    }
    write_channel(channel, encode_computed(channel, mean), result);
  }
  for (size_t i = 0; i < word_count(format); ++i) {
    result.words[i] = hn::IfThenElse(hn::Eq(difference, word(0)), loaded[0].words[i], result.words[i]);
  }
  store_texels(format, result, count, target);
}

void average_texels(const FormatInfo& format, const std::byte* source, size_t sample_pitch, uint32_t samples,
                    std::byte* target, size_t count) {
  for (size_t done = 0; done < count; done += kLanes) {
    const size_t offset = done * format.texel_bytes;
    average_vector(format, source + offset, sample_pitch, samples, target + offset, std::min(kLanes, count - done));
  }
}

HWY_INLINE Floats channel_value(const FormatInfo& format, size_t index, const Texels& texels) {
  const Channel channel = format.channels[index];
  if (channel.bits == 0) return real(index == 3 ? 1.0f : 0.0f);
  return decode_channel(channel, read_channel(channel, texels));
}

// A value without weight does not count, even if it is infinite or NaN.
HWY_INLINE Floats mix(Floats a, Floats b, Floats weight) {
  const Floats mixed = hn::Add(hn::Mul(a, hn::Sub(real(1), weight)), hn::Mul(b, weight));
  return hn::IfThenElse(hn::Eq(weight, real(0)), a, mixed);
}

HWY_INLINE void blit_nearest(const BlitPiece& piece, const BlitRow& row, size_t x, Texels& result) {
  const FormatInfo& source = piece.source_format;
  const Ints offsets = hn::LoadU(kInts, piece.left + x);
  if (source.format == piece.target_format.format) return gather_texels(source, row.upper, offsets, result);
  Texels texels;
  gather_texels(source, row.upper, offsets, texels);
  for (size_t i = 0; i < 4; ++i) {
    const Channel from = source.channels[i];
    const Channel to = piece.target_format.channels[i];
    if (to.bits == 0) continue;
    const bool keeps_code =
        from.bits == to.bits && from.type == to.type && (to.type == NumericType::Unorm || to.type == NumericType::Srgb);
    write_channel(to, keeps_code ? read_channel(from, texels) : encode_channel(to, channel_value(source, i, texels)),
                  result);
  }
}

HWY_INLINE void blit_linear(const BlitPiece& piece, const BlitRow& row, size_t x, Texels& result) {
  const FormatInfo& source = piece.source_format;
  const Ints left = hn::LoadU(kInts, piece.left + x);
  const Ints right = hn::LoadU(kInts, piece.right + x);
  const Floats across = hn::LoadU(kFloats, piece.right_weights + x);
  Texels taps[4];
  gather_texels(source, row.upper, left, taps[0]);
  gather_texels(source, row.upper, right, taps[1]);
  gather_texels(source, row.lower, left, taps[2]);
  gather_texels(source, row.lower, right, taps[3]);
  for (size_t i = 0; i < 4; ++i) {
    const Channel to = piece.target_format.channels[i];
    if (to.bits == 0) continue;
    const Floats upper = mix(channel_value(source, i, taps[0]), channel_value(source, i, taps[1]), across);
    const Floats lower = mix(channel_value(source, i, taps[2]), channel_value(source, i, taps[3]), across);
    write_channel(to, encode_computed(to, mix(upper, lower, real(row.lower_weight))), result);
  }
}

void blit(const BlitPiece& piece) {
  for (const BlitRow& row : piece.rows) {
    for (size_t x = 0; x < piece.width; x += kLanes) {
      Texels result = zero_texels();
      if (piece.linear) {
        blit_linear(piece, row, x, result);
      } else {
        blit_nearest(piece, row, x, result);
      }
      store_texels(piece.target_format, result, kLanes, row.target + x * piece.target_format.texel_bytes);
    }
  }
}

constexpr PixelKernels kKernels = {fill,    stream,        end_streaming,      untile_32,      tile_32, untile_16,
                                   tile_16, average_bytes, copy_while_uniform, average_texels, blit};

}  // namespace
}  // namespace scoria::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scoria {

bool has_vector_codec(const FormatInfo& format) {
  if (format.kind != FormatKind::Plain && format.kind != FormatKind::PackedFloat) return false;
  if (format.is_integer() || format.type == NumericType::Uscaled || format.type == NumericType::Sscaled) return false;
  return std::ranges::all_of(format.channels, [](Channel channel) { return channel.offset % 32 + channel.bits <= 32; });
}

const PixelKernels& pixel_kernels(Isa isa) { return *SCORIA_DISPATCH_FOR(isa, kKernels); }

}  // namespace scoria
#endif
