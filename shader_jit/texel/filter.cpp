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

}  // namespace

Filter::Filter(const ImageRequest& request, uint32_t channel_mask, bool may_pack)
    : request_(request), format_(request.format()) {
  for (uint32_t i = 0; i < 4; ++i) channel_mask_ |= format_.channels[i].bits != 0 ? channel_mask & (1u << i) : 0;
  packed_ = may_pack && has_byte_channels(format_) && !request.operation.has(ImageArg::Dref) &&
            request.state.sampler.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
}

// Unorm channels stay 8-bit until mix_taps() widens them, which loses nothing.
Filter::Value Filter::packed_tap(Val word) const {
  const Val halves = bitcast(word, kU16);
  Value value;
  for (uint32_t i = 0; i < 4; ++i) {
    if (((channel_mask_ >> i) & 1) == 0) continue;
    const uint32_t part = part_of(format_.channels[i]);
    if (value[part].present()) continue;
    const Val codes = part == 0 ? halves & 0xff : halves >> 8;
    value[part] = format_.is_srgb() ? srgb_to_linear_fixed(codes) : codes;
    if (format_.is_srgb() && part == 1 && (channel_mask_ & 8) != 0) {
      const uint32_t count = halves.lanes();  // alpha is byte 3, and is linear already
      value[part] = shuffle(value[part], codes << 8, count, [count](uint32_t half) { return half + half % 2 * count; });
    }
  }
  return value;
}

Val Filter::border_channel(uint32_t channel) const {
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

Val Filter::compare(Val depth) const {
  Val reference = request_.arg(ImageArg::Dref);
  if (format_.type == NumericType::Unorm) reference = clamp(reference, 0.0f, 1.0f);
  depth = bitcast(depth, kF32);
  const std::array<Val, 8> by_op = {constant(kBool, false),
                                    reference<depth, reference == depth, reference <= depth, reference> depth,
                                    reference != depth, reference >= depth, constant(kBool, true)};
  return broadcast(select(by_op[request_.state.sampler.compare_op], constant(kF32, 1), zero(kF32)), depth.lanes());
}

Filter::Value Filter::tap(const TexelWords& words, Val is_border) const {
  if (packed_) return packed_tap(words[0]);
  const Channels channels = decode(format_, words);
  Value value;
  for (uint32_t i = 0; i < 4; ++i) {
    if (((channel_mask_ >> i) & 1) == 0) continue;
    value[i] = is_border.present() ? select(is_border, border_channel(i), channels[i]) : channels[i];
  }
  if (request_.operation.has(ImageArg::Dref) && value[0].present()) value[0] = compare(value[0]);
  return value;
}

Filter::Value Filter::mix_taps(const Value& a, const Value& b, Val weight) const {
  if (!packed_ || format_.is_srgb()) return mix(a, b, weight);
  const Val b_weight = in_both_halves(weight, request_.lanes()) & (kWeightOne - 1);
  const Val a_weight = kWeightOne - b_weight;
  Value mixed;
  for (uint32_t i = 0; i < 2; ++i) {
    if (a[i].present()) mixed[i] = a[i] * a_weight + b[i] * b_weight;
  }
  return mixed;
}

Filter::Value Filter::mix(const Value& a, const Value& b, Val weight) const {
  const SamplerKey& sampler = request_.state.sampler;
  if (!packed_) return mix_floats(a, b, weight, sampler.mag_linear != sampler.min_linear);
  // Within one unit of the true value, and exact when a equals b or the weight is 0.
  const Val fraction = in_both_halves(weight, request_.lanes()) << 8;
  Value mixed;
  for (uint32_t i = 0; i < 2; ++i) {
    if (a[i].present()) mixed[i] = a[i] - mul_high(a[i], fraction) + mul_high(b[i], fraction);
  }
  return mixed;
}

Filter::Value Filter::mix_levels(const Value& a, const Value& b, Val weight) const {
  return packed_ ? mix(a, b, weight) : mix_floats(a, b, weight, true);
}

// With `guard`, a weight of 0 ignores b.
Filter::Value Filter::mix_floats(const Value& a, const Value& b, Val weight, bool guard) const {
  const uint32_t reduction = request_.state.sampler.reduction;
  weight &= kWeightOne - 1;
  const Val fraction = convert(weight, kF32) * (1.0f / kWeightOne);
  Value mixed;
  for (uint32_t i = 0; i < 4; ++i) {
    if (!a[i].present()) continue;
    if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
      mixed[i] = a[i] + (b[i] - a[i]) * fraction;
      if (!guard) continue;
    } else {
      mixed[i] = reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(a[i], b[i]) : max(a[i], b[i]);
    }
    mixed[i] = select(weight == 0, a[i], mixed[i]);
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
      // The scale is that of the codec, over a power of two, so an unmixed texel has the same bits as a fetched one.
      channels[i] = convert(as_signed(in_high_half(channel) ? pair >> 16 : pair & 0xffff), kF32) * (1.0f / 255 / 256);
    }
  }
  return channels;
}

}  // namespace scoria::jit
