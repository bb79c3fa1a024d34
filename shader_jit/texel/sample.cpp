#include "shader_jit/texel/sample.h"

#include <cstddef>
#include <optional>

#include "shader_jit/codegen/canonical_nan.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/resources.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/cubic.h"
#include "shader_jit/texel/filter.h"
#include "shader_jit/texel/footprint.h"
#include "shader_jit/texel/lod.h"
#include "shader_jit/texel/prefetch.h"
#include "shader_jit/texel/wrap.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// Either may be absent.
Val either(Val a, Val b) { return !a.present() ? b : !b.present() ? a : a | b; }

// Variables for the parts of a value that are present. They are declared by the first set().
class ValueVars {
 public:
  void set(const std::array<Val, 4>& value) {
    for (uint32_t i = 0; i < 4; ++i) {
      if (!value[i].present()) continue;
      if (!vars_[i].present()) vars_[i] = Var(value[i].type());
      vars_[i].set(value[i]);
    }
  }

  // `like` gives the types; what has not been set yet may be anything.
  std::array<Val, 4> get(const std::array<Val, 4>& like = {}) {
    std::array<Val, 4> value;
    for (uint32_t i = 0; i < 4; ++i) {
      if (like[i].present() && !vars_[i].present()) vars_[i] = Var(like[i].type());
      if (vars_[i].present()) value[i] = vars_[i].get();
    }
    return value;
  }

 private:
  std::array<Var, 4> vars_;
};

class Sampling {
 public:
  explicit Sampling(const ImageRequest& request);

  Channels sample() const;
  Channels gather() const;
  const CubeProjection* cube() const { return cube_ ? &*cube_ : nullptr; }

 private:
  uint32_t source_channels(uint32_t component_mask) const;
  bool has_border() const;
  bool can_compute_nan() const;
  Coordinates reduce(const Coordinates& position) const;
  Footprint find_footprint(const Coordinates& reduced, Val level_index, Val linear) const;
  std::array<Filter::Value, 4> read_taps(const Filter& filter, const Footprint& footprint, Val slice_is_border) const;
  Filter::Value filter_slice(const Filter& filter, const Footprint& footprint, Val slice_is_border) const;
  Filter::Value filter_level(const Filter& filter, const Coordinates& reduced, Val level_index, Val linear) const;
  Filter::Value filter_cubic_slice(const Filter& filter, Footprint footprint, const std::array<CubicTaps, 3>& taps,
                                   Val slice_is_border) const;
  Filter::Value filter_cubic(const Filter& filter, const Coordinates& reduced, Val level_index) const;
  Filter::Value filter_selected(const Filter& filter, const LevelSelection& selection, const Coordinates& reduced,
                                Val level_index) const;
  Filter::Value filter_levels_in_turn(const Filter& filter, const LevelSelection& selection,
                                      const Coordinates& reduced) const;
  Filter::Value filter_levels_side_by_side(const Filter& filter, const LevelSelection& selection,
                                           const Coordinates& reduced) const;
  Channels probe(const Filter& filter, const LevelSelection& selection, const Coordinates& position) const;
  Channels combine_probes(const Filter& filter, const LevelSelection& selection) const;

  ImageRequest request_;
  uint32_t axis_count_;
  std::optional<CubeProjection> cube_;
  bool seamless_ = false;
  std::array<Axis, 3> axes_;
  Coordinates position_;
  Val slice_;  // of the layer
  Val face_;
};

Sampling::Sampling(const ImageRequest& request) : request_(request), axis_count_(request.operation.axes()) {
  const SamplerKey& sampler = request.state.sampler;
  for (uint32_t i = 0; i < 3; ++i) {
    if (const Val value = request.arg(ImageArg::X, i); value.present())
      position_[i] = broadcast(value, request.lanes());
  }
  if (request.operation.dim == ir::ImageDim::Cube) {
    position_ = cube_.emplace(position_).position();
    face_ = cube_->face();
    seamless_ = !sampler.non_seamless;
  }
  for (uint32_t i = 0; i < axis_count_; ++i) {
    axes_[i] = {seamless_ ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER : sampler.address_mode(i),
                sampler.unnormalized != 0, request.state.image.power_of_two != 0, request.arg(ImageArg::OffsetX, i)};
  }
  if (const Val layer = request.arg(ImageArg::Layer); layer.present()) {
    const Val slices = request.level_size({})[2];
    const Val last = max((cube_ ? as_signed(as_unsigned(slices) / kCubeFaces) : slices) - 1, 0);
    slice_ = round_to_int(clamp(layer, 0.0f, convert(last, kF32))) * static_cast<int32_t>(cube_ ? kCubeFaces : 1);
  }
}

uint32_t Sampling::source_channels(uint32_t component_mask) const {
  uint32_t channels = 0;
  for (uint32_t i = 0; i < 4; ++i) {
    if (((component_mask >> i) & 1) != 0) channels |= 1u << static_cast<uint32_t>(request_.state.image.swizzle(i));
  }
  return channels & 0xf;
}

bool Sampling::has_border() const {
  for (uint32_t i = 0; i < axis_count_ && !seamless_; ++i) {
    if (axes_[i].mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) return true;
  }
  return false;
}

// A texel that is only picked keeps the bits of its NaN.
bool Sampling::can_compute_nan() const {
  const NumericType type = request_.format().type;
  const SamplerKey& sampler = request_.state.sampler;
  return (type == NumericType::Sfloat || type == NumericType::Ufloat) && !request_.operation.has(ImageArg::Dref) &&
         (sampler.mag_linear || sampler.min_linear || sampler.anisotropic ||
          (sampler.mip_linear && !sampler.first_level_only && !request_.state.image.one_level));
}

Coordinates Sampling::reduce(const Coordinates& position) const {
  constexpr float kBelowOne = 0x1.fffffep-1f;
  Coordinates reduced;
  for (uint32_t i = 0; i < axis_count_; ++i) {
    reduced[i] = reduce_coordinate(axes_[i], cube_ ? clamp(position[i], 0.0f, kBelowOne) : position[i]);
  }
  return reduced;
}

Footprint Sampling::find_footprint(const Coordinates& reduced, Val level_index, Val linear) const {
  Footprint footprint;
  footprint.level = request_.level(level_index);
  footprint.x = find_taps(axes_[0], reduced[0], footprint.level.size[0], footprint.level.sub_texels[0], linear);
  if (axis_count_ > 1)
    footprint.y = find_taps(axes_[1], reduced[1], footprint.level.size[1], footprint.level.sub_texels[1], linear);
  footprint.slice = slice_;
  footprint.face = face_;
  footprint.seamless = seamless_;
  return footprint;
}

std::array<Filter::Value, 4> Sampling::read_taps(const Filter& filter, const Footprint& footprint,
                                                 Val slice_is_border) const {
  const TapWords words = load_footprint(request_, footprint);
  std::array<Filter::Value, 4> taps;
  for (uint32_t tap = 0; tap < 4; ++tap) {
    if (!words[tap][0].present()) continue;
    const Val beyond = seamless_ ? Val() : either(footprint.x.beyond[tap % 2], footprint.y.beyond[tap / 2]);
    taps[tap] = filter.tap(words[tap], either(beyond, slice_is_border));
  }
  return taps;
}

Filter::Value Sampling::filter_slice(const Filter& filter, const Footprint& footprint, Val slice_is_border) const {
  const std::array<Filter::Value, 4> taps = read_taps(filter, footprint, slice_is_border);
  if (footprint.x.count() == 1) return taps[0];
  const Filter::Value first_row = filter.mix_taps(taps[0], taps[1], footprint.x.weight);
  if (footprint.y.count() == 1) return first_row;
  return filter.mix(first_row, filter.mix_taps(taps[2], taps[3], footprint.x.weight), footprint.y.weight);
}

Filter::Value Sampling::filter_level(const Filter& filter, const Coordinates& reduced, Val level_index,
                                     Val linear) const {
  Footprint footprint = find_footprint(reduced, level_index, linear);
  if (axis_count_ < 3) return filter_slice(filter, footprint, {});
  const AxisTaps z = find_taps(axes_[2], reduced[2], footprint.level.size[2], footprint.level.sub_texels[2], linear);
  std::array<Filter::Value, 2> slices;
  for (uint32_t k = 0; k < z.count(); ++k) {
    footprint.slice = z.index[k];
    slices[k] = filter_slice(filter, footprint, z.beyond[k]);
  }
  return z.count() == 1 ? slices[0] : filter.mix(slices[0], slices[1], z.weight);
}

Filter::Value Sampling::filter_cubic_slice(const Filter& filter, Footprint footprint,
                                           const std::array<CubicTaps, 3>& taps, Val slice_is_border) const {
  const uint32_t reduction = request_.state.sampler.reduction;
  std::array<Filter::Value, 4> rows;
  for (uint32_t j = 0; j < 2; ++j) {
    std::array<std::array<Filter::Value, 4>, 2> quarters;
    for (uint32_t i = 0; i < 2; ++i) {
      footprint.x = taps[0][i];
      footprint.y = taps[1][j];
      footprint.quarter = {i, j};
      quarters[i] = read_taps(filter, footprint, slice_is_border);
    }
    const auto& [left, right] = quarters;
    rows[2 * j] = mix_cubic({left[0], left[1], right[0], right[1]}, footprint.x.weight, reduction);
    if (axis_count_ == 1) return rows[0];
    rows[2 * j + 1] = mix_cubic({left[2], left[3], right[2], right[3]}, footprint.x.weight, reduction);
  }
  return mix_cubic(rows, footprint.y.weight, reduction);
}

Filter::Value Sampling::filter_cubic(const Filter& filter, const Coordinates& reduced, Val level_index) const {
  Footprint footprint = find_footprint(reduced, level_index, constant(kBool, true));
  std::array<CubicTaps, 3> taps;
  for (uint32_t i = 0; i < axis_count_; ++i) {
    taps[i] = find_cubic_taps(axes_[i], reduced[i], footprint.level.size[i], footprint.level.sub_texels[i]);
  }
  if (axis_count_ < 3) return filter_cubic_slice(filter, footprint, taps, {});

  // The four slices share their code, as a loop that passes each result down a line of variables.
  const CubicTaps& z = taps[2];
  std::array<ValueVars, 4> slices;
  const Var step(zero(kU32));
  do_while([&] {
    const Val k = step.get();
    const auto pick = [&](std::array<Val, 2> AxisTaps::* member) {
      const auto in_pair = [&](const AxisTaps& pair) {
        return select((k & 1) == 0, (pair.*member)[0], (pair.*member)[1]);
      };
      return (z[0].*member)[0].present() ? select(k < 2, in_pair(z[0]), in_pair(z[1])) : Val();
    };
    footprint.slice = pick(&AxisTaps::index);
    const Filter::Value value = filter_cubic_slice(filter, footprint, taps, pick(&AxisTaps::beyond));
    for (uint32_t i = 0; i < 3; ++i) slices[i].set(slices[i + 1].get(value));
    slices[3].set(value);
    step.set(k + 1);
    return k < 3;
  });
  return mix_cubic({slices[0].get(), slices[1].get(), slices[2].get(), slices[3].get()}, z[0].weight,
                   request_.state.sampler.reduction);
}

Filter::Value Sampling::filter_selected(const Filter& filter, const LevelSelection& selection,
                                        const Coordinates& reduced, Val level_index) const {
  if (!selection.cubic.present()) return filter_level(filter, reduced, level_index, selection.linear);
  Filter::Value value = filter_cubic(filter, reduced, level_index);
  if (known_bits(selection.cubic).has_value()) return value;
  const Filter::Value other = filter_level(filter, reduced, level_index, selection.linear);
  for (uint32_t i = 0; i < 4; ++i) {
    if (value[i].present()) value[i] = select(selection.cubic, value[i], other[i]);
  }
  return value;
}

// The two levels share their code, as a loop. The coarser goes first, and is left out when no lane gives it weight.
Filter::Value Sampling::filter_levels_in_turn(const Filter& filter, const LevelSelection& selection,
                                              const Coordinates& reduced) const {
  const Var level(selection.next_level);
  const Var again(any(selection.next_level != selection.level));
  ValueVars finer;
  ValueVars coarser;
  do_while([&] {
    const Filter::Value value = filter_selected(filter, selection, reduced, level.get());
    coarser.set(finer.get(value));
    finer.set(value);
    level.set(selection.level);
    const Val repeat = again.get();
    again.set(constant(kBool, false));
    return repeat;
  });
  return filter.mix_levels(finer.get(), coarser.get(), selection.next_weight);
}

// Filtering a level is one long chain of dependent instructions, longer than a CPU looks ahead. As one vector of twice
// the lanes, the two levels' chains are interleaved and run at the same time.
Filter::Value Sampling::filter_levels_side_by_side(const Filter& filter, const LevelSelection& selection,
                                                   const Coordinates& reduced) const {
  const uint32_t lanes = request_.lanes();
  const auto twice = [](Val value) { return value.is_vector() ? concat(value, value) : value; };
  Sampling both = *this;
  both.request_.operation.lanes = static_cast<uint8_t>(2 * lanes);
  for (Val& arg : both.request_.args) arg = twice(arg);
  for (Axis& axis : both.axes_) axis.offset = twice(axis.offset);
  both.slice_ = twice(slice_);
  both.face_ = twice(face_);
  const Filter::Value value = both.filter_level(
      filter.for_request(both.request_), {twice(reduced[0]), twice(reduced[1])},
      concat(broadcast(selection.level, lanes), broadcast(selection.next_level, lanes)), twice(selection.linear));
  std::array<Filter::Value, 2> levels;
  for (uint32_t i = 0; i < 4; ++i) {
    const uint32_t half = value[i].lanes() / 2;
    for (uint32_t k = 0; k < 2 && value[i].present(); ++k) levels[k][i] = slice(value[i], k * half, half);
  }
  return filter.mix_levels(levels[0], levels[1], selection.next_weight);
}

Channels Sampling::probe(const Filter& filter, const LevelSelection& selection, const Coordinates& position) const {
  const Coordinates reduced = reduce(position);
  const auto one_level = [&] { return filter_selected(filter, selection, reduced, selection.level); };
  if (!selection.next_level.present() || request_.format().is_integer()) return filter.finish(one_level());
  // Other code already has independent chains: several registers to a vector, several words, or two slices.
  const bool one_chain = target_isa() == Isa::Avx512 && request_.lanes() <= kLanes && axis_count_ == 2 &&
                         texel_words(request_.format()) == 1 && !selection.cubic.present();
  if (!one_chain) return filter.finish(filter_levels_in_turn(filter, selection, reduced));
  ValueVars value;
  when(
      any(selection.next_level != selection.level),
      [&] { value.set(filter_levels_side_by_side(filter, selection, reduced)); }, [&] { value.set(one_level()); });
  return filter.finish(value.get());
}

// Each lane's probes are the centres of equal pieces of its major axis.
Channels Sampling::combine_probes(const Filter& filter, const LevelSelection& selection) const {
  const uint32_t reduction = request_.state.sampler.reduction;
  const bool averages = reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  const FormatInfo& format = request_.format();
  const Val share = 1.0f / selection.probes;
  const Var done(zero(kF32));
  ValueVars totals;
  Channels constants;
  do_while([&] {
    const Val index = done.get();
    // A lane that is finished repeats its last probe, whose texels are in the cache.
    const Val along = (min(index, selection.probes - 1.0f) + 0.5f) * share - 0.5f;
    Coordinates position;
    for (uint32_t i = 0; i < axis_count_; ++i) {
      position[i] = select(selection.probes > 1.0f, position_[i] + selection.major_axis[i] * along, position_[i]);
    }
    Channels value = probe(filter, selection, position);
    for (uint32_t i = 0; i < 4; ++i) {
      if (format.channels[i].bits == 0) std::swap(constants[i], value[i]);
    }
    const Channels before = totals.get(value);
    for (uint32_t i = 0; i < 4; ++i) {
      if (!value[i].present()) continue;
      const Val combined = averages                                     ? before[i] + value[i]
                           : reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(before[i], value[i])
                                                                        : max(before[i], value[i]);
      value[i] = select(index == 0.0f, value[i], select(index < selection.probes, combined, before[i]));
    }
    totals.set(value);
    done.set(index + 1.0f);
    return any(index + 1.0f < selection.probes);
  });
  Channels channels = totals.get();
  for (uint32_t i = 0; i < 4; ++i) {
    if (!channels[i].present()) {
      channels[i] = constants[i];
    } else if (averages) {
      channels[i] = channels[i] / selection.probes;
    }
  }
  return channels;
}

Channels Sampling::sample() const {
  LevelSelection selection = select_levels(request_, cube());
  const bool is_integer = request_.format().is_integer();
  if (is_integer) {
    selection.linear = constant(kBool, false);
    selection.cubic = {};
  }
  const Filter filter(request_, source_channels(request_.operation.result_mask),
                      known_bits(selection.linear) != 0 && !has_border() && !selection.cubic.present());
  const bool anisotropic = selection.probes.present() && !is_integer;
  prefetch_neighbours(request_, selection, slice_);
  Channels channels = anisotropic ? combine_probes(filter, selection) : probe(filter, selection, position_);
  for (Val& channel : channels) {
    if (channel.present() && can_compute_nan()) channel = with_canonical_nan(channel);
  }
  return request_.swizzled(channels);
}

Channels Sampling::gather() const {
  constexpr std::array<uint32_t, 4> kTapOfResult = {2, 3, 1, 0};
  const uint32_t component = request_.operation.has(ImageArg::Dref) ? 0 : request_.operation.gather_component;
  const Filter filter(request_, source_channels(1u << component), false);
  const std::array<Filter::Value, 4> taps =
      read_taps(filter, find_footprint(reduce(position_), {}, constant(kBool, true)), {});
  Channels results;
  for (uint32_t i = 0; i < 4; ++i) {
    results[i] = request_.swizzled(filter.finish(taps[kTapOfResult[i]]), component);
    if (request_.state.image.has_min_lod && results[i].present()) {
      const Val readable = request_.image_field(kF32, offsetof(ImageDescriptor, min_lod)) < 1.0f;
      results[i] = select(readable, results[i], zero(results[i].type()));
    }
  }
  return results;
}

}  // namespace

Channels sample_image(const ImageRequest& request) {
  const Sampling sampling(request);
  if (request.operation.op == ir::Op::ImageLod) return query_lod(request, sampling.cube());
  return request.operation.op == ir::Op::ImageGather ? sampling.gather() : sampling.sample();
}

}  // namespace scoria::jit
