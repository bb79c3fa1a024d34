// The texel codec on vectors, a texel in each lane. It computes what core/format/texel_codec.h does, for the formats of
// `has_vector_codec`. Compiled once for each instruction set.
#if defined(SCORIA_CORE_TEXEL_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCORIA_CORE_TEXEL_LANES_INL_H
#undef SCORIA_CORE_TEXEL_LANES_INL_H
#else
#define SCORIA_CORE_TEXEL_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <cstring>

#include "core/format/format.h"
#include "core/format/srgb.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<int32_t> kInts;
constexpr hn::ScalableTag<uint32_t> kWords;
constexpr hn::ScalableTag<float> kFloats;
constexpr size_t kLanes = hn::MaxLanes(kWords);

using Ints = hn::Vec<hn::ScalableTag<int32_t>>;
using Words = hn::Vec<hn::ScalableTag<uint32_t>>;
using Floats = hn::Vec<hn::ScalableTag<float>>;

// Only the words that the format reaches are set. Bytes past the texel's size are arbitrary.
struct Texels {
  Words words[4];
};

HWY_INLINE Words word(uint32_t value) { return hn::Set(kWords, value); }
HWY_INLINE Floats real(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Ints as_ints(Words value) { return hn::BitCast(kInts, value); }
HWY_INLINE Words as_words(Floats value) { return hn::BitCast(kWords, value); }
HWY_INLINE Floats as_floats(Words value) { return hn::BitCast(kFloats, value); }
HWY_INLINE Floats to_floats(Words value) { return hn::ConvertTo(kFloats, as_ints(value)); }
HWY_INLINE Words round_to_even(Floats value) { return hn::BitCast(kWords, hn::NearestInt(value)); }
HWY_INLINE Floats power_of_two(int exponent) { return as_floats(word(static_cast<uint32_t>(exponent + 127) << 23)); }
HWY_INLINE uint32_t low_bits(int count) { return ~0u >> (32 - count); }
HWY_INLINE size_t word_count(const FormatInfo& format) { return (format.texel_bytes + 3u) / 4; }

// `offsets` are in bytes. Up to three bytes past each texel are read.
HWY_INLINE void gather_texels(const FormatInfo& format, const std::byte* base, Ints offsets, Texels& texels) {
  for (size_t i = 0; i < word_count(format); ++i) {
    texels.words[i] = hn::GatherOffset(kWords, reinterpret_cast<const uint32_t*>(base + 4 * i), offsets);
  }
}

// Writes the first `count` lanes one after another.
HWY_INLINE void store_texels(const FormatInfo& format, const Texels& texels, size_t count, std::byte* target) {
  auto* words = reinterpret_cast<uint32_t*>(target);
  const Words* w = texels.words;
  switch (count == kLanes ? format.texel_bytes : 0) {
    case 1: {
      const hn::Rebind<uint8_t, decltype(kWords)> bytes;
      return hn::StoreU(hn::TruncateTo(bytes, w[0]), bytes, reinterpret_cast<uint8_t*>(target));
    }
    case 2: {
      const hn::Rebind<uint16_t, decltype(kWords)> halves;
      return hn::StoreU(hn::TruncateTo(halves, w[0]), halves, reinterpret_cast<uint16_t*>(target));
    }
    case 4:
      return hn::StoreU(w[0], kWords, words);
    case 8:
      return hn::StoreInterleaved2(w[0], w[1], kWords, words);
    case 16:
      return hn::StoreInterleaved4(w[0], w[1], w[2], w[3], kWords, words);
    default:
      break;
  }
  uint32_t spread[4][kLanes] = {};
  for (size_t i = 0; i < word_count(format); ++i) hn::StoreU(w[i], kWords, spread[i]);
  for (size_t lane = 0; lane < count; ++lane) {
    const uint32_t texel[] = {spread[0][lane], spread[1][lane], spread[2][lane], spread[3][lane]};
    std::memcpy(target + lane * format.texel_bytes, texel, format.texel_bytes);
  }
}

HWY_INLINE Words read_channel(Channel channel, const Texels& texels) {
  return hn::And(hn::ShiftRightSame(texels.words[channel.offset / 32], channel.offset % 32),
                 word(low_bits(channel.bits)));
}

// The channel's bits must be zero, and `code` must fit.
HWY_INLINE void write_channel(Channel channel, Words code, Texels& texels) {
  Words& target = texels.words[channel.offset / 32];
  target = hn::Or(target, hn::ShiftLeftSame(code, channel.offset % 32));
}

// From and to a positive float with a 5-bit exponent.
HWY_INLINE Words widen_float(Words code, int mantissa_bits) {
  const Words exponent = hn::ShiftRightSame(code, mantissa_bits);
  const Words bias = hn::IfThenElse(hn::Eq(exponent, word(31)), word(224u << 23), word(112u << 23));
  const Words normal = hn::Add(hn::ShiftLeftSame(code, 23 - mantissa_bits), bias);
  const Words small = as_words(hn::Mul(to_floats(code), power_of_two(-14 - mantissa_bits)));
  return hn::IfThenElse(hn::Eq(exponent, word(0)), small, normal);
}

HWY_INLINE Words narrow_float(Words magnitude, int mantissa_bits) {
  const int dropped = 23 - mantissa_bits;
  const Words rebiased = hn::Sub(magnitude, word(112u << 23));
  const Words half = hn::Add(word(low_bits(dropped - 1)), hn::And(hn::ShiftRightSame(rebiased, dropped), word(1)));
  const Words small = round_to_even(hn::Mul(as_floats(magnitude), power_of_two(14 + mantissa_bits)));
  return hn::IfThenElse(hn::Lt(magnitude, word(113u << 23)), small,
                        hn::ShiftRightSame(hn::Add(rebiased, half), dropped));
}

HWY_INLINE Words encode_half(Words bits) {
  const Words magnitude = hn::And(bits, word(0x7fffffff));
  const Words code = hn::IfThenElse(hn::Gt(magnitude, word(0x7f800000)), word(0x7e00),
                                    hn::Min(narrow_float(magnitude, 10), word(0x7c00)));
  return hn::Or(code, hn::ShiftRight<16>(hn::Xor(bits, magnitude)));
}

HWY_INLINE Words encode_unsigned_float(Words bits, int mantissa_bits) {
  const uint32_t infinity = 31u << mantissa_bits;
  const Words magnitude = hn::And(bits, word(0x7fffffff));
  Words code = hn::Min(narrow_float(magnitude, mantissa_bits), word(infinity - 1));
  code = hn::IfThenElse(hn::Eq(bits, word(0x7f800000)), word(infinity), code);
  code = hn::IfThenElseZero(hn::Eq(bits, magnitude), code);
  return hn::IfThenElse(hn::Gt(magnitude, word(0x7f800000)), word(infinity | (1u << (mantissa_bits - 1))), code);
}

HWY_INLINE Words encode_srgb(Floats clamped) {
  const Words bits = as_words(clamped);
  const Ints index = as_ints(hn::ShiftRight<16>(hn::Sub(bits, word(kSrgbEncodeMinBits))));
  const Words entry = hn::GatherIndex(kWords, linear_to_srgb_table().data(), index);
  return hn::ShiftRight<16>(hn::Add(entry, hn::And(bits, word(0xffff))));
}

// NaN counts as 0.
HWY_INLINE Floats clamp_up_to_one(Floats value, float low) {
  return hn::Min(hn::Max(hn::IfThenElseZero(hn::Eq(value, value), value), real(low)), real(1));
}

HWY_INLINE Floats decode_channel(Channel channel, Words code) {
  switch (channel.type) {
    case NumericType::Unorm:
      return hn::Div(to_floats(code), real(static_cast<float>(low_bits(channel.bits))));
    case NumericType::Snorm: {
      const int unused = 32 - channel.bits;
      const Floats value = hn::ConvertTo(kFloats, hn::ShiftRightSame(hn::ShiftLeftSame(as_ints(code), unused), unused));
      return hn::Max(hn::Div(value, real(static_cast<float>(low_bits(channel.bits - 1)))), real(-1));
    }
    case NumericType::Srgb:
      return hn::GatherIndex(kFloats, srgb_to_linear_table().data(), as_ints(code));
    case NumericType::Ufloat:
      return as_floats(widen_float(code, channel.bits - 5));
    default:
      if (channel.bits == 32) return as_floats(code);
      return as_floats(
          hn::Or(widen_float(hn::And(code, word(0x7fff)), 10), hn::ShiftLeft<16>(hn::And(code, word(0x8000)))));
  }
}

HWY_INLINE Words encode_channel(Channel channel, Floats value) {
  switch (channel.type) {
    case NumericType::Unorm:
      return round_to_even(hn::Mul(clamp_up_to_one(value, 0), real(static_cast<float>(low_bits(channel.bits)))));
    case NumericType::Snorm: {
      const Floats scaled = hn::Mul(clamp_up_to_one(value, -1), real(static_cast<float>(low_bits(channel.bits - 1))));
      return hn::And(round_to_even(scaled), word(low_bits(channel.bits)));
    }
    case NumericType::Srgb:
      return encode_srgb(clamp_up_to_one(value, kSrgbEncodeMin));
    case NumericType::Ufloat:
      return encode_unsigned_float(as_words(value), channel.bits - 5);
    default:
      return channel.bits == 32 ? as_words(value) : encode_half(as_words(value));
  }
}

}  // namespace scoria::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
