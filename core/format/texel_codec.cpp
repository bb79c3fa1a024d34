#include "core/format/texel_codec.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/cpu/float_mode.h"
#include "core/format/srgb.h"

namespace scoria {
namespace {

constexpr uint32_t kFloatInfinity = 0x7f800000;
constexpr uint32_t kFloatSign = 0x80000000;
constexpr int kSharedMantissaBits = 9;
constexpr int kSmallExponentBias = 15;  // of half floats, packed floats and the shared exponent
constexpr Channel kSharedExponent = {27, 5, NumericType::Uint};

uint64_t unsigned_max(uint32_t bits) { return ~uint64_t{0} >> (64 - bits); }
int64_t signed_max(uint32_t bits) { return static_cast<int64_t>(unsigned_max(bits) >> 1); }
int64_t sign_extend(uint64_t code, uint32_t bits) { return static_cast<int64_t>(code << (64 - bits)) >> (64 - bits); }
float power_of_two(int exponent) { return std::bit_cast<float>(static_cast<uint32_t>(exponent + 127) << 23); }

// NaN gives 0.
float clamp_number(float value, float low, float high) {
  return __builtin_isnan(value) ? 0.0f : std::clamp(value, low, high);
}

uint64_t round_to_even(float value) {
  constexpr double kNoFractionBits = 0x1.8p52;
  return static_cast<uint64_t>(static_cast<int64_t>((value + kNoFractionBits) - kNoFractionBits));
}

// Rounds the bits of a finite, positive float to a 5-bit exponent. A result that is too large has exponent 31 or more.
uint32_t narrow_float(uint32_t magnitude, int mantissa_bits) {
  const auto value = std::bit_cast<float>(magnitude);
  if (value < power_of_two(1 - kSmallExponentBias)) {
    return static_cast<uint32_t>(round_to_even(value * power_of_two(kSmallExponentBias - 1 + mantissa_bits)));
  }
  const int dropped = 23 - mantissa_bits;
  const uint32_t rebiased = magnitude - ((127 - kSmallExponentBias) << 23);
  return (rebiased + (1u << (dropped - 1)) - 1 + ((rebiased >> dropped) & 1)) >> dropped;
}

float widen_float(uint32_t code, int mantissa_bits) {
  const uint32_t exponent = code >> mantissa_bits;
  const uint32_t shifted = code << (23 - mantissa_bits);
  if (exponent == 0) return static_cast<float>(code) * power_of_two(1 - kSmallExponentBias - mantissa_bits);
  return std::bit_cast<float>(exponent == 31 ? shifted | kFloatInfinity : shifted + ((127 - kSmallExponentBias) << 23));
}

uint32_t encode_half(float value) {
  const auto bits = std::bit_cast<uint32_t>(value);
  const uint32_t magnitude = bits & ~kFloatSign;
  const uint32_t sign = (bits & kFloatSign) >> 16;
  return sign | (magnitude > kFloatInfinity ? 0x7e00 : std::min(narrow_float(magnitude, 10), 0x7c00u));
}

float decode_half(uint32_t code) {
  const float magnitude = widen_float(code & 0x7fff, 10);
  return code & 0x8000 ? -magnitude : magnitude;
}

// Unlike a half float, a finite value stays finite.
uint32_t encode_unsigned_float(float value, int mantissa_bits) {
  const auto bits = std::bit_cast<uint32_t>(value);
  const uint32_t infinity = 31u << mantissa_bits;
  if ((bits & ~kFloatSign) > kFloatInfinity) return infinity | (1u << (mantissa_bits - 1));
  if (bits & kFloatSign) return 0;
  return bits == kFloatInfinity ? infinity : std::min(narrow_float(bits, mantissa_bits), infinity - 1);
}

void encode_shared_exponent(const FormatInfo& format, const VkClearColorValue& color, std::byte* texel) {
  constexpr float kLargest = 511.0f * 128.0f;
  std::array<float, 3> values{};
  for (size_t i = 0; i < values.size(); ++i) values[i] = clamp_number(color.float32[i], 0, kLargest);
  const float largest = std::max({values[0], values[1], values[2]});
  const int floor_log2 = static_cast<int>((std::bit_cast<uint32_t>(largest) & ~kFloatSign) >> 23) - 127;
  int exponent = std::max(floor_log2 + 1 + kSmallExponentBias, 0);
  const auto mantissa = [&exponent](float value) {
    // Halves round up, as the format's definition has it.
    const auto doubled =
        static_cast<uint32_t>(value * power_of_two(kSmallExponentBias + kSharedMantissaBits + 1 - exponent));
    return (doubled + 1) / 2;
  };
  if (mantissa(largest) == 1u << kSharedMantissaBits) ++exponent;
  for (size_t i = 0; i < values.size(); ++i) write_channel(format.channels[i], mantissa(values[i]), texel);
  write_channel(kSharedExponent, static_cast<uint64_t>(exponent), texel);
}

// `word` is one member of a VkClearColorValue.
uint64_t encode_channel(const Channel& channel, uint32_t word) {
  const auto value = std::bit_cast<float>(word);
  const uint64_t high = unsigned_max(channel.bits);
  const int64_t signed_high = signed_max(channel.bits);
  switch (channel.type) {
    case NumericType::Unorm:
      return round_to_even(clamp_number(value, 0, 1) * static_cast<float>(high));
    case NumericType::Snorm:
      return round_to_even(clamp_number(value, -1, 1) * static_cast<float>(signed_high));
    case NumericType::Uscaled:
      return round_to_even(clamp_number(value, 0, static_cast<float>(high)));
    case NumericType::Sscaled:
      return round_to_even(clamp_number(value, static_cast<float>(-signed_high - 1), static_cast<float>(signed_high)));
    case NumericType::Uint:
      return std::min<uint64_t>(word, high);
    case NumericType::Sint:
      return static_cast<uint64_t>(std::clamp<int64_t>(static_cast<int32_t>(word), -signed_high - 1, signed_high));
    case NumericType::Ufloat:
      return encode_unsigned_float(value, channel.bits - 5);
    case NumericType::Sfloat:
      if (channel.bits == 64) return std::bit_cast<uint64_t>(double{value});
      return channel.bits == 16 ? encode_half(value) : word;
    case NumericType::Srgb:
      return linear_to_srgb8(value);
    case NumericType::None:
      break;
  }
  return 0;
}

float decode_real_channel(const Channel& channel, uint64_t code) {
  const auto word = static_cast<uint32_t>(code);
  const auto signed_value = static_cast<float>(sign_extend(code, channel.bits));
  switch (channel.type) {
    case NumericType::Unorm:
      return static_cast<float>(word) / static_cast<float>(static_cast<uint32_t>(unsigned_max(channel.bits)));
    case NumericType::Snorm:
      return std::max(signed_value / static_cast<float>(signed_max(channel.bits)), -1.0f);
    case NumericType::Sscaled:
      return signed_value;
    case NumericType::Ufloat:
      return widen_float(word, channel.bits - 5);
    case NumericType::Sfloat:
      if (channel.bits == 64) return static_cast<float>(std::bit_cast<double>(code));
      return channel.bits == 16 ? decode_half(word) : std::bit_cast<float>(word);
    case NumericType::Srgb:
      return srgb_to_linear_table()[code];
    default:
      return static_cast<float>(word);
  }
}

uint32_t decode_channel(const Channel& channel, uint64_t code) {
  if (channel.type == NumericType::Uint) return static_cast<uint32_t>(code);
  if (channel.type == NumericType::Sint) return static_cast<uint32_t>(sign_extend(code, channel.bits));
  return std::bit_cast<uint32_t>(decode_real_channel(channel, code));
}

}  // namespace

// No channel spans more than eight bytes.
uint64_t read_channel(const Channel& channel, const std::byte* texel) {
  const uint32_t shift = channel.offset % 8;
  uint64_t window = 0;
  for (uint32_t i = 0; i * 8 < shift + channel.bits; ++i) {
    window |= static_cast<uint64_t>(texel[channel.offset / 8 + i]) << (i * 8);
  }
  return (window >> shift) & unsigned_max(channel.bits);
}

void write_channel(const Channel& channel, uint64_t code, std::byte* texel) {
  const uint32_t shift = channel.offset % 8;
  const uint64_t window = (code & unsigned_max(channel.bits)) << shift;
  for (uint32_t i = 0; i * 8 < shift + channel.bits; ++i) {
    texel[channel.offset / 8 + i] |= static_cast<std::byte>(window >> (i * 8));
  }
}

// Out of line, so that its arithmetic cannot move out of a caller's FloatMode.
[[gnu::noinline]] void encode_texel(const FormatInfo& format, const VkClearColorValue& color, std::byte* texel) {
  std::memset(texel, 0, format.texel_bytes);
  if (format.kind == FormatKind::SharedExponent) return encode_shared_exponent(format, color, texel);
  for (size_t i = 0; i < format.channels.size(); ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits != 0) write_channel(channel, encode_channel(channel, color.uint32[i]), texel);
  }
}

VkClearColorValue decode_texel(const FormatInfo& format, const std::byte* texel) {
  VkClearColorValue color{};
  color.uint32[3] = format.is_integer() ? 1 : std::bit_cast<uint32_t>(1.0f);
  if (format.kind == FormatKind::SharedExponent) {
    const auto exponent = static_cast<int>(read_channel(kSharedExponent, texel));
    const float scale = power_of_two(exponent - kSmallExponentBias - kSharedMantissaBits);
    for (size_t i = 0; i < 3; ++i)
      color.float32[i] = static_cast<float>(read_channel(format.channels[i], texel)) * scale;
    return color;
  }
  for (size_t i = 0; i < format.channels.size(); ++i) {
    const Channel& channel = format.channels[i];
    if (channel.bits != 0) color.uint32[i] = decode_channel(channel, read_channel(channel, texel));
  }
  return color;
}

PackedTexel pack_color(VkFormat format, const VkClearColorValue& color) {
  const FloatMode mode;
  PackedTexel texel;
  const FormatInfo& info = format_info(format);
  if (info.channels[0].bits == 64) {
    std::memcpy(texel.bytes.data(), &color, std::min<size_t>(sizeof color, info.texel_bytes));
  } else {
    encode_texel(info, color, texel.bytes.data());
  }
  return texel;
}

PackedTexel pack_depth(VkFormat format, float depth) {
  return pack_color(format_info(format).depth_plane, {.float32 = {depth, 0, 0, 0}});
}

PackedTexel pack_stencil(uint32_t stencil) {
  PackedTexel texel;
  texel.bytes[0] = static_cast<std::byte>(stencil);
  return texel;
}

}  // namespace scoria
