#include "shader_jit/stages/advanced_blend.h"

#include <array>

namespace scoria::jit {
namespace {

using Rgb = std::array<Val, 3>;

template <typename Function>
Rgb each_channel(const Function& function) {
  return {function(0), function(1), function(2)};
}

Rgb rgb_of(const Channels& color) { return {color[0], color[1], color[2]}; }

Rgb divided_by_alpha(const Channels& color) {
  return each_channel([&](int c) { return select(color[3] == 0.0f, 0.0f, color[c] / color[3]); });
}

Rgb multiplied_by_alpha(const Channels& color) {
  return each_channel([&](int c) { return color[c] * color[3]; });
}

Val lowest(const Rgb& c) { return min(min(c[0], c[1]), c[2]); }
Val highest(const Rgb& c) { return max(max(c[0], c[1]), c[2]); }
Val saturation(const Rgb& c) { return highest(c) - lowest(c); }
Val luminosity(const Rgb& c) { return c[0] * 0.30f + c[1] * 0.59f + c[2] * 0.11f; }

// A channel that the shift takes out of [0, 1] is brought back by moving all three towards grey.
Rgb with_luminosity(const Rgb& base, Val wanted) {
  const Val shift = wanted - luminosity(base);
  const Rgb shifted = each_channel([&](int c) { return base[c] + shift; });
  const Val grey = luminosity(shifted);
  const Val low = lowest(shifted);
  const Val high = highest(shifted);
  return each_channel([&](int c) {
    const Val raised = select(low < 0.0f, grey + (shifted[c] - grey) * grey / (grey - low), shifted[c]);
    return select(high > 1.0f, grey + (raised - grey) * (1.0f - grey) / (high - grey), raised);
  });
}

Rgb with_saturation(const Rgb& base, Val wanted) {
  const Val low = lowest(base);
  const Val range = saturation(base);
  return each_channel([&](int c) { return select(range > 0.0f, (base[c] - low) * wanted / range, 0.0f); });
}

Val multiply_or_screen(Val by, Val s, Val d) {
  return select(by <= 0.5f, 2.0f * s * d, 1.0f - 2.0f * (1.0f - s) * (1.0f - d));
}

Val soft_light(Val s, Val d) {
  const Val lift = select(d <= 0.25f, d * ((16.0f * d - 12.0f) * d + 3.0f), sqrt(d) - d);
  return d + (2.0f * s - 1.0f) * select(s <= 0.5f, d * (1.0f - d), lift);
}

Val vivid_light(Val s, Val d) {
  const Val burnt = select(s > 0.0f, 1.0f - min((1.0f - d) / (2.0f * s), 1.0f), 0.0f);
  return select(s < 0.5f, burnt, select(s < 1.0f, min(d / (2.0f * (1.0f - s)), 1.0f), 1.0f));
}

// An operation that weighs the three parts of a pixel: covered by both colours, by the source, by the destination.
struct Weighted {
  Val (*both)(Val s, Val d);  // null: that part is left empty
  bool source_alone = true;
  bool destination_alone = true;
};

Val take_source(Val s, Val /*d*/) { return s; }
Val take_destination(Val /*s*/, Val d) { return d; }

// From VK_BLEND_OP_ZERO_EXT to VK_BLEND_OP_HARDMIX_EXT.
constexpr Weighted kSeparable[] = {
    {nullptr, false, false},           // zero
    {take_source, true, false},        // source
    {take_destination, false, true},   // destination
    {take_source},                     // source over
    {take_destination},                // destination over
    {take_source, false, false},       // source in
    {take_destination, false, false},  // destination in
    {nullptr, true, false},            // source out
    {nullptr, false, true},            // destination out
    {take_source, false, true},        // source atop
    {take_destination, true, false},   // destination atop
    {nullptr},                         // xor
    // multiply, screen, overlay, darken, lighten
    {[](Val s, Val d) { return s * d; }},
    {[](Val s, Val d) { return s + d - s * d; }},
    {[](Val s, Val d) { return multiply_or_screen(d, s, d); }},
    {[](Val s, Val d) { return min(s, d); }},
    {[](Val s, Val d) { return max(s, d); }},
    // colour dodge, colour burn, hard light, soft light
    {[](Val s, Val d) { return select(d <= 0.0f, 0.0f, select(s < 1.0f, min(d / (1.0f - s), 1.0f), 1.0f)); }},
    {[](Val s, Val d) { return select(d >= 1.0f, 1.0f, select(s > 0.0f, 1.0f - min((1.0f - d) / s, 1.0f), 0.0f)); }},
    {[](Val s, Val d) { return multiply_or_screen(s, s, d); }},
    {soft_light},
    // difference, exclusion, invert, invert RGB
    {[](Val s, Val d) { return abs(d - s); }},
    {[](Val s, Val d) { return s + d - 2.0f * s * d; }},
    {[](Val /*s*/, Val d) { return 1.0f - d; }, false, true},
    {[](Val s, Val d) { return s * (1.0f - d); }, false, true},
    // linear dodge, linear burn, vivid light, linear light, pin light, hard mix
    {[](Val s, Val d) { return min(s + d, 1.0f); }},
    {[](Val s, Val d) { return max(s + d - 1.0f, 0.0f); }},
    {vivid_light},
    {[](Val s, Val d) { return clamp(2.0f * s + d - 1.0f, 0.0f, 1.0f); }},
    {[](Val s, Val d) { return select(2.0f * s - 1.0f > d, max(2.0f * s - 1.0f, 0.0f), min(2.0f * s, d)); }},
    {[](Val s, Val d) { return convert(s + d >= 1.0f, kF32); }},
};
static_assert(std::size(kSeparable) == VK_BLEND_OP_HSL_HUE_EXT - VK_BLEND_OP_ZERO_EXT);

Rgb mix_hsl(VkBlendOp op, const Rgb& s, const Rgb& d) {
  if (op == VK_BLEND_OP_HSL_HUE_EXT) return with_luminosity(with_saturation(s, saturation(d)), luminosity(d));
  if (op == VK_BLEND_OP_HSL_SATURATION_EXT) return with_luminosity(with_saturation(d, saturation(s)), luminosity(d));
  return op == VK_BLEND_OP_HSL_COLOR_EXT ? with_luminosity(s, luminosity(d)) : with_luminosity(d, luminosity(s));
}

struct Areas {
  Val both, source_alone, destination_alone;
};

Areas overlap_areas(uint32_t overlap, Val s, Val d) {
  if (overlap == VK_BLEND_OVERLAP_CONJOINT_EXT) return {min(s, d), max(s - d, 0.0f), max(d - s, 0.0f)};
  if (overlap == VK_BLEND_OVERLAP_DISJOINT_EXT) return {max(s + d - 1.0f, 0.0f), min(s, 1.0f - d), min(d, 1.0f - s)};
  return {s * d, s * (1.0f - d), d * (1.0f - s)};
}

float half_step(const Channel& channel) {
  const bool has_steps = channel.type == NumericType::Unorm && channel.bits != 0;
  return has_steps ? 0.5f / static_cast<float>((1u << channel.bits) - 1) : 0;
}

// `s` and `d` are not premultiplied.
Channels blend_weighted(VkBlendOp op, const FormatInfo& format, const Areas& areas, const Rgb& s, const Rgb& d) {
  Channels result = {zero(kF32), zero(kF32), zero(kF32), zero(kF32)};
  const auto add = [&](const Rgb& color, Val area) {
    for (int c = 0; c < 3; ++c) result[c] += color[c] * area;
    result[3] += area;
  };
  const bool separable = op < VK_BLEND_OP_HSL_HUE_EXT;
  const Weighted parts = separable ? kSeparable[op - VK_BLEND_OP_ZERO_EXT] : Weighted{};
  if (!separable) add(mix_hsl(op, s, d), areas.both);
  // Hard mix is a step, so it compares at the attachment's precision: 0.25 and a stored 0.75 make 1.
  const auto compared = [&](int c) {
    return op == VK_BLEND_OP_HARDMIX_EXT ? d[c] + half_step(format.channels[c]) : d[c];
  };
  if (parts.both != nullptr) add(each_channel([&](int c) { return parts.both(s[c], compared(c)); }), areas.both);
  if (parts.source_alone) add(s, areas.source_alone);
  if (parts.destination_alone) add(d, areas.destination_alone);
  return result;
}

// The operations from VK_BLEND_OP_PLUS_EXT on. `s` and `d` are premultiplied.
Channels blend_premultiplied(VkBlendOp op, const Rgb& s, Val sa, const Rgb& d, Val da) {
  const auto color = [](const auto& channel, Val alpha) { return Channels{channel(0), channel(1), channel(2), alpha}; };
  const Val sum = min(sa + da, 1.0f);
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT:
      return color([&](int c) { return s[c] + d[c]; }, sa + da);
    case VK_BLEND_OP_PLUS_CLAMPED_EXT:
      return color([&](int c) { return min(s[c] + d[c], 1.0f); }, sum);
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT:
      return color([&](int c) { return min(s[c] + d[c], sum); }, sum);
    case VK_BLEND_OP_PLUS_DARKER_EXT:
      return color([&](int c) { return max(sum - ((sa - s[c]) + (da - d[c])), 0.0f); }, sum);
    case VK_BLEND_OP_MINUS_EXT:
      return color([&](int c) { return d[c] - s[c]; }, da - sa);
    case VK_BLEND_OP_MINUS_CLAMPED_EXT:
      return color([&](int c) { return max(d[c] - s[c], 0.0f); }, max(da - sa, 0.0f));
    case VK_BLEND_OP_CONTRAST_EXT:
      return color([&](int c) { return da * 0.5f + 2.0f * (d[c] - da * 0.5f) * (s[c] - sa * 0.5f); }, da);
    case VK_BLEND_OP_INVERT_OVG_EXT:
      return color([&](int c) { return sa * (1.0f - d[c]) + (1.0f - sa) * d[c]; }, sa + da - sa * da);
    default:  // red, green or blue
      return color([&](int c) { return c == op - VK_BLEND_OP_RED_EXT ? s[c] : d[c]; }, da);
  }
}

}  // namespace

Channels blend_advanced(const ColorKey& key, const Channels& source, const Channels& destination) {
  const auto op = static_cast<VkBlendOp>(VK_BLEND_OP_ZERO_EXT + key.color_op);
  Channels result;
  if (op < VK_BLEND_OP_PLUS_EXT) {
    result = blend_weighted(op, format_info(key.format), overlap_areas(key.overlap, source[3], destination[3]),
                            key.src_premultiplied ? divided_by_alpha(source) : rgb_of(source),
                            key.dst_premultiplied ? divided_by_alpha(destination) : rgb_of(destination));
  } else {
    result = blend_premultiplied(op, key.src_premultiplied ? rgb_of(source) : multiplied_by_alpha(source), source[3],
                                 key.dst_premultiplied ? rgb_of(destination) : multiplied_by_alpha(destination),
                                 destination[3]);
  }
  if (!key.dst_premultiplied) {
    const Rgb straight = divided_by_alpha(result);
    result = {straight[0], straight[1], straight[2], result[3]};
  }
  if (key.clamp_results) {
    for (Val& channel : result) channel = clamp(channel, 0.0f, 1.0f);
  }
  return result;
}

}  // namespace scoria::jit
