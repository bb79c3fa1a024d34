#include "shader_jit/texel/filter.h"

#include <algorithm>
#include <cstddef>

#include "shader_jit/texel/srgb.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

constexpr int32_t kWeightOne = 256;
static_assert(kWeightOne == 1 << kSubTexelBits && kWeightOne == 1 << kMipmapBits);

bool has_byte_channels(const FormatInfo& format) {
  const auto is_byte = [](const Channel& channel) { return channel.bits == 0 || channel.bits == 8; };
  return (format.type == NumericType::Unorm || format.is_srgb()) && std::ranges::all_of(format.channels, is_byte);
}

// A packed value has bytes 0 and 2 of the texel in its part 0, and bytes 1 and 3 in its part 1.
uint32_t part_of(const Channel& channel) { return channel.offset / 8 % 2; }
bool in_high_half(const Channel& channel) { return channel.offset >= 16; }

// The low half of each I32, in both halves.
Val in_both_halves(Val value, uint32_t lanes) {
  return shuffle(bitcast(broadcast(value, lanes), kU16), 2 * lanes, [](int half) { return half & ~1; });
}

// The low half of each word of `low`, and the high half of each word of `high`.
Val join_halves(Val low, Val high) {
  low = bitcast(low, kU16);
  const uint32_t count = low.lanes();
  return shuffle(low, bitcast(high, kU16), count, [count](uint32_t half) { return half + half % 2 * count; });
}

}  // namespace

Val weight_fraction(Val weight) { return convert(weight & (kWeightOne - 1), kF32) * (1.0f / kWeightOne); }

Filter::Filter(const ImageRequest& request, uint32_t channel_mask, bool may_pack)
    : request_(request), format_(request.format()) {
  for (uint32_t i = 0; i < 4; ++i) channel_mask_ |= format_.channels[i].bits != 0 ? channel_mask & (1u << i) : 0;
  packed_ = may_pack && has_byte_channels(format_) && !request.operation.has(ImageArg::Dref) &&
            request.state.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
}

bool Filter::wants_part(uint32_t part) const {
  for (uint32_t i = 0; i < 4; ++i) {
    if (((channel_mask_ >> i) & 1) != 0 && part_of(format_.channels[i]) == part) return true;
  }
  return false;
}

// Widens as it mixes, which loses nothing.
Filter::Value Filter::mix_unorm_words(Val a, Val b, Val weight) const {
  const Val b_weight = in_both_halves(weight, request_.lanes()) & (kWeightOne - 1);
  const Val a_weight = kWeightOne - b_weight;
  a = bitcast(a, kU16);
  b = bitcast(b, kU16);
  Value mixed;
  if (wants_part(0)) mixed[0] = (a & 0xff) * a_weight + (b & 0xff) * b_weight;
  if (wants_part(1)) mixed[1] = (a >> 8) * a_weight + (b >> 8) * b_weight;
  return mixed;
}

// Byte 1 is green, and the two taps' greens are made linear together. Byte 3 is alpha, which is linear already.
Filter::Value Filter::mix_srgb_words(Val a, Val b, Val weight) const {
  std::array<Value, 2> taps;
  const Val greens = srgb_to_linear_fixed(join_halves(a, b << 16) & 0xff00);
  for (uint32_t i = 0; i < 2; ++i) {
    const Val word = i == 0 ? a : b;
    if (wants_part(0)) taps[i][0] = srgb_to_linear_fixed(bitcast(word, kU16) << 8);
    if (!wants_part(1)) continue;
    taps[i][1] = i == 0 ? greens : bitcast(bitcast(greens, kU32) >> 16, kU16);
    if ((channel_mask_ & 8) != 0) taps[i][1] = join_halves(taps[i][1], word & 0xff000000);
  }
  return mix(taps[0], taps[1], weight);
}

Val Filter::border_channel(uint32_t channel) const {
  if (request_.operation.finds_holes) return zero(kF32);
  if (request_.operation.high_half) {
    const Val red = request_.sampler_field(channel_type(format_), offsetof(SamplerDescriptor, border));
    return red.type().is_signed() ? red >> 31 : zero(red.type());
  }
  const Channel& info = format_.channels[channel];
  const Val value = request_.sampler_field(channel_type(format_), offsetof(SamplerDescriptor, border) + channel * 4);
  const uint32_t high = ~0u >> (32 - info.bits);
  switch (info.type) {
    case NumericType::Unorm:
    case NumericType::Srgb:
      return clamp(value, 0.0f, 1.0f);
    case NumericType::Snorm:
      return clamp(value, -1.0f, 1.0f);
    case NumericType::Ufloat:
      return max(value, 0.0f);
    case NumericType::Uint:
      return min(value, high);
    case NumericType::Sint:
      return clamp(value, static_cast<int32_t>(~(high >> 1)), static_cast<int32_t>(high >> 1));
    default:
      return value;
  }
}

Val Filter::compare(Val depth, float scale) const {
  Val reference = request_.arg(ImageArg::Dref);
  if (format_.type == NumericType::Unorm) reference = clamp(reference, 0.0f, 1.0f);
  if (scale != 1) reference *= scale;
  depth = bitcast(depth, kF32);
  const std::array<Val, 8> by_op = {constant(kBool, false),
                                    reference<depth, reference == depth, reference <= depth, reference> depth,
                                    reference != depth, reference >= depth, constant(kBool, true)};
  return broadcast(select(by_op[request_.state.sampler.compare_op], constant(kF32, 1), zero(kF32)),
                   std::max(depth.lanes(), reference.lanes()));
}

Filter::Value Filter::tap(const TexelWords& words, Val is_border) const {
  if (packed_) return {words[0]};
  // Each depth of 16 bits, as a float, scales back to its code exactly. So the one reference is scaled, not the taps.
  if (request_.operation.has(ImageArg::Dref) && format_.format == VK_FORMAT_D16_UNORM && !is_border.present()) {
    return {compare(convert(as_signed(words[0] & 0xffff), kF32), 0xffff)};
  }
  const Channels channels = decode(format_, words);
  Value value;
  for (uint32_t i = 0; i < 4; ++i) {
    if (((channel_mask_ >> i) & 1) == 0) continue;
    value[i] = is_border.present() ? select(is_border, border_channel(i), channels[i]) : channels[i];
  }
  if (request_.operation.has(ImageArg::Dref) && value[0].present()) value[0] = compare(value[0]);
  return value;
}

// Floats are mixed along y first, as mix_texel_rows() does.
Filter::Value Filter::mix_taps(const std::array<Value, 4>& taps, Val x_weight, Val y_weight) const {
  if (!packed_) {
    if (!y_weight.present()) return mix(taps[0], taps[1], x_weight);
    const Value left = mix(taps[0], taps[2], y_weight);
    return mix(left, mix(taps[1], taps[3], y_weight), x_weight);
  }
  const auto row = [&](size_t first) {
    return format_.is_srgb() ? mix_srgb_words(taps[first][0], taps[first + 1][0], x_weight)
                             : mix_unorm_words(taps[first][0], taps[first + 1][0], x_weight);
  };
  const Value upper = row(0);
  return y_weight.present() ? mix(upper, row(2), y_weight) : upper;
}

Filter::Value Filter::lone_tap(const Value& tap) const {
  if (!packed_) return tap;
  const Val halves = bitcast(tap[0], kU16);
  Value value;
  if (wants_part(0)) value[0] = format_.is_srgb() ? srgb_to_linear_fixed(halves << 8) : halves << 8;
  if (wants_part(1)) value[1] = halves & 0xff00;
  if (wants_part(1) && format_.is_srgb()) value[1] = join_halves(srgb_to_linear_fixed(value[1]), value[1]);
  return value;
}

Filter::Value Filter::mix(const Value& a, const Value& b, Val weight) const {
  if (!packed_) return mix_floats(a, b, weight);
  // Within one unit of the true value, and exact when a equals b or the weight is 0.
  const Val fraction = in_both_halves(weight, request_.lanes()) << 8;
  Value mixed;
  for (uint32_t i = 0; i < 2; ++i) {
    if (a[i].present()) mixed[i] = a[i] - mul_high(a[i], fraction) + mul_high(b[i], fraction);
  }
  return mixed;
}

Filter::Value Filter::mix_floats(const Value& a, const Value& b, Val weight) const {
  const uint32_t reduction = request_.state.sampler.reduction;
  const Val fraction = weight_fraction(weight);
  const Val counts = fraction > 0.0f;
  Value mixed;
  for (uint32_t i = 0; i < 4; ++i) {
    if (!a[i].present()) continue;
    if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
      const Val step = b[i] - a[i];
      mixed[i] = fma(request_.filters_floats() ? select(counts, step, 0.0f) : step, fraction, a[i]);
    } else {
      mixed[i] = select(counts, reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(a[i], b[i]) : max(a[i], b[i]), a[i]);
    }
  }
  return mixed;
}

Channels Filter::finish(const Value& value) const {
  Channels channels;
  for (uint32_t i = 0; i < 4; ++i) {
    const Channel& channel = format_.channels[i];
    if (channel.bits == 0) {
      channels[i] = constant(channel_type(format_), i == 3 ? 1 : 0);
    } else if (!packed_) {
      channels[i] = value[i];
    } else if (((channel_mask_ >> i) & 1) != 0) {
      const Val pair = bitcast(value[part_of(channel)], kU32);
      channels[i] = convert(as_signed(in_high_half(channel) ? pair >> 16 : pair & 0xffff), kF32) * kFixedChannelScale;
    }
  }
  return channels;
}

}  // namespace scoria::jit
