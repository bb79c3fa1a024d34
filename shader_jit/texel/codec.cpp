#include "shader_jit/texel/codec.h"

#include <algorithm>
#include <bit>

#include "shader_jit/codegen/canonical_nan.h"
#include "shader_jit/texel/srgb.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kSmallExponentBits = 5;  // of half floats, packed floats and the shared exponent
constexpr uint32_t kHalfMantissaBits = 10;
constexpr uint32_t kFloatMantissaBits = 23;
constexpr uint32_t kFloatInfinity = 0x7f800000;

uint32_t low_bits(uint32_t count) { return ~0u >> (32 - count); }
float power_of_two(int exponent) { return std::bit_cast<float>(static_cast<uint32_t>(exponent + 127) << 23); }

// No channel crosses from one word to the next.
Val word_of(const Channel& channel, const TexelWords& words) { return bitcast(words[channel.offset / 32], kU32); }

// All that 32-bit code sees of a 64-bit integer.
Channel low_word_of(Channel channel) {
  channel.bits = 32;
  return channel;
}

Val unsigned_field(const Channel& channel, const TexelWords& words) {
  return (word_of(channel, words) >> (channel.offset % 32)) & low_bits(channel.bits);
}

Val signed_field(const Channel& channel, const TexelWords& words) {
  return as_signed(word_of(channel, words) << (32 - channel.offset % 32 - channel.bits)) >> (32 - channel.bits);
}

// I32 `code` over 2^bits - 1. The largest code gives exactly 1.
Val normalise(Val code, uint32_t bits) {
  const Val value = convert(code, kF32);
  const auto largest = static_cast<float>(low_bits(bits));
  if (bits < 16) return largest * (1 / largest) == 1 ? value * (1 / largest) : value / largest;
  // Depth is compared, so it gets the quotient's own bits: an exact product, plus the small rest.
  const float head = power_of_two(-static_cast<int>(bits));
  return value * head + value * static_cast<float>(1 / static_cast<double>(largest) - head);
}

Val half_to_float(Val bits) { return convert(bitcast(convert(bits, kU16), kF16), kF32); }

// Bytes 0 and 2 are converted together, by code that is the same for both and so is generated once.
Val decode_srgb(const Channel& channel, const TexelWords& words) {
  const Val halves = bitcast(word_of(channel, words), kU16);
  const Val pair = bitcast(srgb_to_linear_fixed(channel.offset % 16 == 0 ? halves << 8 : halves & 0xff00), kU32);
  return convert(as_signed(channel.offset >= 16 ? pair >> 16 : pair & 0xffff), kF32) * kFixedChannelScale;
}

Val decode_channel(const Channel& channel, const TexelWords& words) {
  if (channel.bits == 64) return decode_channel(low_word_of(channel), words);
  switch (channel.type) {
    case NumericType::Unorm:
      return normalise(as_signed(unsigned_field(channel, words)), channel.bits);
    case NumericType::Snorm:
      return max(normalise(signed_field(channel, words), channel.bits - 1u), -1.0f);
    case NumericType::Uscaled:
      return convert(as_signed(unsigned_field(channel, words)), kF32);
    case NumericType::Sscaled:
      return convert(signed_field(channel, words), kF32);
    case NumericType::Sint:
      return signed_field(channel, words);
    case NumericType::Ufloat:
      return half_to_float(unsigned_field(channel, words) << (kHalfMantissaBits + kSmallExponentBits - channel.bits));
    case NumericType::Sfloat:
      if (channel.bits == 32) return bitcast(word_of(channel, words), kF32);
      return half_to_float(word_of(channel, words) >> (channel.offset % 32));
    case NumericType::Srgb:
      return decode_srgb(channel, words);
    default:
      return unsigned_field(channel, words);
  }
}

Val decode_shared_exponent(const Channel& channel, const TexelWords& words) {
  constexpr uint32_t kRebias = 127 - 15 - 9;  // the float's bias, less the format's and its mantissa's bits
  const Val scale = bitcast(((word_of(channel, words) >> 27) + kRebias) << kFloatMantissaBits, kF32);
  return convert(as_signed(unsigned_field(channel, words)), kF32) * scale;
}

// Unlike a half float, a finite value stays finite.
Val encode_unsigned_float(Val value, uint32_t mantissa_bits) {
  const uint32_t dropped = kFloatMantissaBits - mantissa_bits;
  const uint32_t infinity = low_bits(kSmallExponentBits) << mantissa_bits;
  const Val positive = max(value, 0.0f);
  const Val bits = bitcast(positive, kU32);
  const Val rebiased = bits - ((127u - 15) << kFloatMantissaBits);
  const Val normal = (rebiased + low_bits(dropped - 1) + ((rebiased >> dropped) & 1)) >> dropped;
  const Val denormal = as_unsigned(round_to_int(positive * power_of_two(14 + static_cast<int>(mantissa_bits))));
  const Val finite = select(positive < power_of_two(-14), denormal, min(normal, infinity - 1));
  const Val number = select(bits == kFloatInfinity, constant(kU32, infinity), finite);
  return select(is_nan(value), constant(kU32, infinity | (1u << (mantissa_bits - 1))), number);
}

Val zero_if_nan(Val value) { return select(is_nan(value), zero(kF32), value); }

// The channel's bits, with zeros above them.
Val encode_channel(const Channel& channel, Val value) {
  const uint32_t high = low_bits(channel.bits);
  const auto signed_high = static_cast<int32_t>(high >> 1);
  const auto field = [high](Val code) { return as_unsigned(code) & high; };
  switch (channel.type) {
    case NumericType::Unorm:
      return round_bounded(clamp(value * static_cast<float>(high), 0.0f, static_cast<float>(high)));
    case NumericType::Snorm:
      return field(round_bounded(clamp(zero_if_nan(value), -1.0f, 1.0f) * static_cast<float>(signed_high)));
    case NumericType::Uscaled:
      return round_bounded(clamp(value, 0.0f, static_cast<float>(high)));
    case NumericType::Sscaled:
      return field(round_bounded(clamp(zero_if_nan(value), -signed_high - 1, signed_high)));
    case NumericType::Sint:
      return channel.bits == 32 ? value : field(clamp(value, -signed_high - 1, signed_high));
    case NumericType::Ufloat:
      return encode_unsigned_float(value, channel.bits - kSmallExponentBits);
    case NumericType::Sfloat:
      return channel.bits == 32 ? value : convert(bitcast(convert(with_canonical_nan(value), kF16), kU16), kU32);
    case NumericType::Srgb:
      return linear_to_srgb(value);
    default:
      return channel.bits == 32 ? value : min(value, high);
  }
}

bool is_four_unorm_bytes(const FormatInfo& format) {
  const auto is_unorm_byte = [](const Channel& channel) {
    return channel.bits == 8 && channel.type == NumericType::Unorm;
  };
  return std::ranges::all_of(format.channels, is_unorm_byte);
}

// The saturating packs do the lower clamp, and take NaN to 0, as it converts to the lowest integer.
Val encode_four_unorm_bytes(const FormatInfo& format, const Channels& channels, uint32_t lanes) {
  std::array<Val, 4> by_byte;
  for (uint32_t i = 0; i < 4; ++i) {
    const Val value = channels[i].present() ? bitcast(channels[i], kF32) : zero(kF32);
    by_byte[format.channels[i].offset / 8] = broadcast(round_bounded(min(255.0f, value * 255.0f)), lanes);
  }
  const Val bytes =
      pack_saturate(pack_saturate(by_byte[0], by_byte[1], kI16), pack_saturate(by_byte[2], by_byte[3], kI16), kU8);
  return bitcast(shuffle(bytes, 4 * lanes, [](int i) { return (i & ~15) + i % 4 * 4 + i % 16 / 4; }), kU32);
}

}  // namespace

Type channel_type(const FormatInfo& format) {
  return format.type == NumericType::Uint ? kU32 : format.type == NumericType::Sint ? kI32 : kF32;
}

Channels decode(const FormatInfo& format, const TexelWords& words) {
  Channels channels;
  for (uint32_t i = 0; i < 4; ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits == 0) {
      channels[i] = constant(channel_type(format)[words[0].lanes()], i == 3 ? 1 : 0);
    } else if (format.kind == FormatKind::SharedExponent) {
      channels[i] = decode_shared_exponent(channel, words);
    } else {
      channels[i] = decode_channel(channel, words);
    }
  }
  return channels;
}

TexelWords encode(const FormatInfo& format, const Channels& channels) {
  uint32_t lanes = 1;
  for (const Val& value : channels) lanes = std::max(lanes, value.lanes());
  if (is_four_unorm_bytes(format) && lanes % 4 == 0 && lanes <= 32)
    return {encode_four_unorm_bytes(format, channels, lanes)};
  TexelWords words;
  std::fill_n(words.begin(), texel_words(format), zero(kU32[lanes]));
  for (uint32_t i = 0; i < 4; ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits == 0 || !channels[i].present()) continue;
    const Val code = encode_channel(channel, bitcast(channels[i], channel_type(format)));
    words[channel.offset / 32] |= bitcast(code, kU32) << (channel.offset % 32);
  }
  return words;
}

std::array<uint32_t, 4> channel_bits(const FormatInfo& format, uint32_t channel_mask) {
  std::array<uint32_t, 4> bits{};
  for (uint32_t i = 0; i < 4; ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits == 0 || ((channel_mask >> i) & 1) == 0) continue;
    bits[channel.offset / 32] |= low_bits(channel.bits) << (channel.offset % 32);
  }
  return bits;
}

}  // namespace scoria::jit
