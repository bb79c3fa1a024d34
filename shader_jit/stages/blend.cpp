#include "shader_jit/stages/blend.h"

#include <algorithm>
#include <bit>

#include "shader_jit/codegen/canonical_nan.h"
#include "shader_jit/stages/advanced_blend.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

enum class Operand : uint8_t { Zero, Source, Destination, Constant, SecondSource, Saturate };

struct FactorInfo {
  Operand operand;
  bool alpha;  // takes the operand's alpha for every channel
  bool one_minus;
};

// By VkBlendFactor.
constexpr FactorInfo kFactors[] = {
    {Operand::Zero, false, false},         {Operand::Zero, false, true},         {Operand::Source, false, false},
    {Operand::Source, false, true},        {Operand::Destination, false, false}, {Operand::Destination, false, true},
    {Operand::Source, true, false},        {Operand::Source, true, true},        {Operand::Destination, true, false},
    {Operand::Destination, true, true},    {Operand::Constant, false, false},    {Operand::Constant, false, true},
    {Operand::Constant, true, false},      {Operand::Constant, true, true},      {Operand::Saturate, false, false},
    {Operand::SecondSource, false, false}, {Operand::SecondSource, false, true}, {Operand::SecondSource, true, false},
    {Operand::SecondSource, true, true},
};

const FactorInfo& factor_info(VkBlendFactor factor) {
  return kFactors[static_cast<size_t>(factor) < std::size(kFactors) ? factor : 0];
}

bool uses_factors(VkBlendOp op) { return op != VK_BLEND_OP_MIN && op != VK_BLEND_OP_MAX; }

// Whether a sum of two values in [0, 1] under these factors stays within it.
bool is_weighted_average(VkBlendFactor source, VkBlendFactor destination) {
  const FactorInfo& a = factor_info(source);
  const FactorInfo& b = factor_info(destination);
  return source == VK_BLEND_FACTOR_ZERO || destination == VK_BLEND_FACTOR_ZERO ||
         (a.operand == b.operand && a.alpha == b.alpha && a.one_minus != b.one_minus);
}

// Such a format blends in units of its lowest bit, so the destination is never scaled, down or up.
bool blends_in_steps(const FormatInfo& format) { return format.type == NumericType::Unorm && format.texel_bytes <= 4; }

Val channel_steps(Val word, const Channel& channel) {
  if (channel.bits != 8 || channel.offset % 8 != 0) {
    return convert(as_signed((word >> channel.offset) & ((1u << channel.bits) - 1)), kF32);
  }
  const Val bytes = bitcast(word, kU8);
  const int count = static_cast<int>(bytes.lanes());
  const Val alone = shuffle(bytes, zero(bytes.type()), bytes.lanes(),
                            [&](int i) { return i % 4 == 0 ? i + channel.offset / 8 : count + i; });
  return convert(bitcast(alone, kI32), kF32);
}

// Floats that are not negative order as their bits do, and more units can take an integer minimum.
Val saturate(Val value) { return bitcast(min(bitcast(max(value, 0.0f), kI32), std::bit_cast<int32_t>(1.0f)), kF32); }

bool is_four_bytes(const FormatInfo& format) {
  return std::ranges::all_of(format.channels, [](const Channel& channel) { return channel.bits == 8; });
}

// Rounds channels that count steps, and puts them in their places. `in_range` says which need no clamp.
Val pack_steps(const FormatInfo& format, const Channels& steps, const std::array<bool, 4>& in_range) {
  if (is_four_bytes(format)) {
    std::array<Val, 4> by_byte;
    for (uint32_t c = 0; c < 4; ++c) {
      by_byte[format.channels[c].offset / 8] =
          broadcast(steps[c].present() ? round_bounded(steps[c]) : zero(kI32), kLanes);
    }
    const Val bytes =
        pack_saturate(pack_saturate(by_byte[0], by_byte[1], kI16), pack_saturate(by_byte[2], by_byte[3], kI16), kU8);
    return bitcast(shuffle(bytes, 4 * kLanes, [](int i) { return (i & ~15) + i % 4 * 4 + i % 16 / 4; }), kU32);
  }
  Val word = zero(kU32);
  for (uint32_t c = 0; c < 4; ++c) {
    if (!steps[c].present()) continue;
    const Channel& channel = format.channels[c];
    const Val code = round_to_int(steps[c]);
    word |= as_unsigned(in_range[c] ? code : clamp(code, 0, (1 << channel.bits) - 1)) << channel.offset;
  }
  return word;
}

// The codecs of narrower channels see to NaNs themselves.
TexelWords encode_blended(const FormatInfo& format, Channels channels) {
  for (uint32_t c = 0; c < 4; ++c) {
    if (channels[c].present() && format.channels[c].bits == 32) channels[c] = with_canonical_nan(channels[c]);
  }
  return encode(format, channels);
}

// Bit i of a VkLogicOp is its result for, in turn: both set, the source alone, the destination alone, neither.
Val apply_logic_op(uint32_t op, Val source, Val destination) {
  const auto for_source = [&](uint32_t bits) {
    return bits == 0 ? zero(kU32) : bits == 1 ? destination : bits == 2 ? ~destination : ~zero(kU32);
  };
  return (source & for_source(op & 3)) | (~source & for_source(op >> 2 & 3));
}

bool logic_op_reads_destination(uint32_t op) { return ((op ^ (op >> 1)) & 5) != 0; }

}  // namespace

Blender::Blender(const ColorKey& key) : key_(key), format_(format_info(key.format)) {
  for (uint32_t c = 0; c < 4; ++c) present_channels_ |= uint32_t{format_.channels[c].bits != 0} << c;
  written_channels_ = present_channels_ & key.write_mask;
  const bool is_float = format_.type == NumericType::Sfloat || format_.type == NumericType::Ufloat;
  // An enabled logic operation turns blending off even for the formats that it does not apply to.
  logic_op_ = key.logic_op_enable && !is_float && !format_.is_srgb();
  blends_ = key.blend_enable && !key.logic_op_enable && !format_.is_integer();
}

bool Blender::writes_anything() const {
  return written_channels_ != 0 && !(logic_op_ && key_.logic_op == VK_LOGIC_OP_NO_OP);
}

Blender::Equation Blender::equation(uint32_t channel) const {
  Equation result = {static_cast<VkBlendOp>(channel < 3 ? key_.color_op : key_.alpha_op),
                     static_cast<VkBlendFactor>(channel < 3 ? key_.src_color : key_.src_alpha),
                     static_cast<VkBlendFactor>(channel < 3 ? key_.dst_color : key_.dst_alpha)};
  for (VkBlendFactor* factor : {&result.source, &result.destination}) {
    if (!uses_factors(result.op) || (channel == 3 && *factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)) {
      *factor = VK_BLEND_FACTOR_ONE;
    }
  }
  return result;
}

bool Blender::blend_reads_destination() const {
  if (blends_ && key_.advanced) return true;
  return blends_ && std::ranges::any_of(std::array{equation(0), equation(3)}, [](const Equation& e) {
           const Operand operand = factor_info(e.source).operand;
           return e.destination != VK_BLEND_FACTOR_ZERO || operand == Operand::Destination ||
                  operand == Operand::Saturate;
         });
}

bool Blender::reads_destination() const {
  return written_channels_ != present_channels_ || (logic_op_ && logic_op_reads_destination(key_.logic_op)) ||
         blend_reads_destination();
}

bool Blender::uses_second_color() const {
  return blends_ && !key_.advanced && std::ranges::any_of(std::array{equation(0), equation(3)}, [](const Equation& e) {
           return factor_info(e.source).operand == Operand::SecondSource ||
                  factor_info(e.destination).operand == Operand::SecondSource;
         });
}

TexelWords Blender::blend(const BlendSources& sources, const TexelWords& destination_words) const {
  const bool is_snorm = format_.type == NumericType::Snorm;
  const bool is_fixed = is_snorm || format_.type == NumericType::Unorm || format_.is_srgb();
  const auto limit = [&](Val value) {
    return !is_fixed ? value : is_snorm ? clamp(value, -1.0f, 1.0f) : saturate(value);
  };

  if (key_.advanced) {
    const Channels& color = sources.color;
    const Channels source = {limit(color[0]), limit(color[1]), limit(color[2]), limit(color[3])};
    return encode_blended(format_, blend_advanced(key_, source, decode(format_, destination_words)));
  }

  // Channel c of `destination`, and of the result, is its value times scale[c].
  const bool in_steps = blends_in_steps(format_);
  std::array<float, 4> scale = {1, 1, 1, 1};
  Channels destination = {zero(kF32), zero(kF32), zero(kF32), constant(kF32, 1)};
  for (uint32_t c = 0; in_steps && c < 4; ++c) {
    const Channel& channel = format_.channels[c];
    if (channel.bits == 0) continue;
    scale[c] = static_cast<float>((1u << channel.bits) - 1);
    if (blend_reads_destination()) destination[c] = channel_steps(destination_words[0], channel);
  }
  if (!in_steps && blend_reads_destination()) destination = decode(format_, destination_words);
  const auto scaled = [](Val value, float by) { return by == 1 ? value : value * by; };

  const auto factor = [&](VkBlendFactor which, uint32_t channel) {
    const FactorInfo& info = factor_info(which);
    const uint32_t c = info.alpha ? 3 : channel;
    Val value = zero(kF32);
    if (info.operand == Operand::Source) value = limit(sources.color[c]);
    if (info.operand == Operand::SecondSource) value = limit(sources.second_color[c]);
    if (info.operand == Operand::Constant) value = limit(sources.constants[c]);
    if (info.operand == Operand::Destination) value = scaled(destination[c], 1 / scale[c]);
    if (info.operand == Operand::Saturate) {
      value = min(limit(sources.color[3]), 1.0f - scaled(destination[3], 1 / scale[3]));
    }
    // With a signed normalised target this reaches 2. The specification's text would clamp it, but its conformance
    // suite requires that it is not.
    return info.one_minus ? 1.0f - value : value;
  };

  Channels result;
  std::array<bool, 4> in_range = {true, true, true, true};
  for (uint32_t c = 0; c < 4; ++c) {
    if (!(written_channels_ >> c & 1)) continue;
    const Equation e = equation(c);
    Val source = zero(kF32);
    if (e.source == VK_BLEND_FACTOR_ONE) {
      source = scaled(limit(sources.color[c]), scale[c]);
    } else if (e.source != VK_BLEND_FACTOR_ZERO) {
      source = limit(sources.color[c]) * scaled(factor(e.source, c), scale[c]);
    }
    if (!uses_factors(e.op)) {
      result[c] = e.op == VK_BLEND_OP_MIN ? min(source, destination[c]) : max(source, destination[c]);
      continue;
    }
    if (e.op == VK_BLEND_OP_REVERSE_SUBTRACT) source = zero(kF32) - source;
    const Val term = e.op == VK_BLEND_OP_SUBTRACT ? -destination[c] : destination[c];
    result[c] = e.destination == VK_BLEND_FACTOR_ZERO  ? source
                : e.destination == VK_BLEND_FACTOR_ONE ? source + term
                                                       : fma(term, factor(e.destination, c), source);
    in_range[c] = e.op == VK_BLEND_OP_ADD && is_weighted_average(e.source, e.destination);
  }
  return in_steps ? TexelWords{pack_steps(format_, result, in_range)} : encode_blended(format_, result);
}

TexelWords Blender::apply(const BlendSources& sources, const TexelWords& destination) const {
  TexelWords words = blends_ ? blend(sources, destination) : encode(format_, sources.color);
  const std::array<uint32_t, 4> written = channel_bits(format_, written_channels_);
  for (uint32_t i = 0; i < texel_words(format_); ++i) {
    if (logic_op_) words[i] = apply_logic_op(key_.logic_op, words[i], destination[i]);
    if (written_channels_ != present_channels_) words[i] = (words[i] & written[i]) | (destination[i] & ~written[i]);
    words[i] = as_words(words[i]);
  }
  return words;
}

}  // namespace scoria::jit
