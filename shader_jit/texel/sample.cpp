#include "shader_jit/texel/sample.h"

#include <cstddef>
#include <optional>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/canonical_nan.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/cubic.h"
#include "shader_jit/texel/decoded_access.h"
#include "shader_jit/texel/filter.h"
#include "shader_jit/texel/footprint.h"
#include "shader_jit/texel/lod.h"
#include "shader_jit/texel/plain_color.h"
#include "shader_jit/texel/texel_rows.h"
#include "shader_jit/texel/wrap.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// Either may be absent.
Val either(Val a, Val b) { return !a.present() ? b : !b.present() ? a : a | b; }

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
  Footprint find_footprint(const Coordinates& reduced, const Level& level, Val linear) const;
  std::array<Filter::Value, 4> read_taps(const Filter& filter, const Footprint& footprint, Val slice_is_border,
                                         bool seldom = false) const;
  Filter::Value filter_taps(const Filter& filter, const Footprint& footprint, Val slice_is_border) const;
  Filter::Value filter_slice(const Filter& filter, const Footprint& footprint, Val slice_is_border) const;
  Filter::Value filter_level(const Filter& filter, const Coordinates& reduced, const Level& level, Val linear) const;
  Filter::Value filter_cubic_slice(const Filter& filter, Footprint footprint, const std::array<CubicTaps, 3>& taps,
                                   Val slice_is_border) const;
  Filter::Value filter_cubic(const Filter& filter, const Coordinates& reduced, const Level& level) const;
  Filter::Value filter_probe(const Filter& filter, const LevelSelection& selection, const Coordinates& reduced,
                             const Level& level) const;
  Filter::Value filter_probes(const Filter& filter, const LevelSelection& selection, const Level& level) const;
  Filter::Value filter_levels_side_by_side(const Filter& filter, const LevelSelection& selection,
                                           const Coordinates& reduced) const;
  Filter::Value filter_levels(const Filter& filter, const LevelSelection& selection) const;
  LevelSelection choose_levels() const;
  Channels sample_filtered(const Filter& filter, const LevelSelection& selection) const;
  Channels sample_few_texels(const Filter& filter) const;
  Channels gather_taps() const;
  Channels with_levels(FunctionRef<Val()> levels, FunctionRef<Channels(const Sampling&)> access) const;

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
                sampler.unnormalized != 0,
                request.state.image.power_of_two != 0,
                request.arg(ImageArg::OffsetX, i),
                request.operation.op == ir::Op::ImageSample && !sampler.mag_cubic && !sampler.min_cubic,
                request.state.image.corner_sampled != 0};
  }
  if (const Val layer = request.arg(ImageArg::Layer); layer.present()) {
    const Val slices = request.level_size({})[2];
    const Val last = max((cube_ ? as_signed(as_unsigned(slices) / kCubeFaces) : slices) - 1, 0);
    slice_ = round_bounded(clamp(layer, 0.0f, convert(last, kF32))) * static_cast<int32_t>(cube_ ? kCubeFaces : 1);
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
  const SamplerKey& sampler = request_.state.sampler;
  return request_.filters_floats() &&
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

Footprint Sampling::find_footprint(const Coordinates& reduced, const Level& level, Val linear) const {
  Footprint footprint;
  footprint.level = level;
  footprint.x = find_taps(axes_[0], reduced[0], footprint.level.size[0], footprint.level.sub_texels[0], linear);
  if (axis_count_ > 1)
    footprint.y = find_taps(axes_[1], reduced[1], footprint.level.size[1], footprint.level.sub_texels[1], linear);
  footprint.slice = slice_;
  footprint.face = face_;
  footprint.seamless = seamless_;
  return footprint;
}

std::array<Filter::Value, 4> Sampling::read_taps(const Filter& filter, const Footprint& footprint, Val slice_is_border,
                                                 bool seldom) const {
  const TapWords words = load_footprint(request_, footprint, seldom);
  std::array<Filter::Value, 4> taps;
  for (uint32_t tap = 0; tap < 4; ++tap) {
    if (!words[tap][0].present()) continue;
    const Val beyond = seamless_ ? Val() : either(footprint.x.beyond[tap % 2], footprint.y.beyond[tap / 2]);
    taps[tap] = filter.tap(words[tap], either(beyond, slice_is_border));
  }
  return taps;
}

Filter::Value Sampling::filter_taps(const Filter& filter, const Footprint& footprint, Val slice_is_border) const {
  const auto by_channel = [&](bool seldom) {
    return filter.mix_taps(read_taps(filter, footprint, slice_is_border, seldom), footprint.x.weight,
                           footprint.y.weight);
  };
  if (has_border() || !suits_texel_rows(request_, filter, footprint)) return by_channel(false);
  const Label general;
  const Label done;
  VarArray result;
  if (const Val strays = has_strays(footprint); strays.present()) general.jump_if(any(strays), Odds::Unlikely);
  const Filter::Value value = mix_texel_rows(request_, filter, footprint);
  Val nans;
  for (const Val& channel : value) nans = either(nans, channel.present() ? is_nan(channel) : Val());
  result.set(value);
  done.jump_if(none(nans), Odds::Likely);
  general.place();
  result.set(by_channel(true));
  done.place();
  return result.get();
}

// Passes over whole images mostly sample them at the centres of their texels, with a sampler that clamps.
Filter::Value Sampling::filter_slice(const Filter& filter, const Footprint& footprint, Val slice_is_border) const {
  if (footprint.x.count() == 1) return read_taps(filter, footprint, slice_is_border)[0];
  if (axis_count_ != 2 || footprint.x.apart.present() || footprint.y.apart.present() || cube_ || slice_.present() ||
      footprint.level.row_pitch.is_vector() || request_.operation.has(ImageArg::Dref) || target_is_interpreter()) {
    return filter_taps(filter, footprint, slice_is_border);
  }
  Footprint centres = footprint;
  centres.x.index[1] = centres.y.index[1] = {};
  VarArray result;
  when(
      any(((footprint.x.weight | footprint.y.weight) & ((1 << kSubTexelBits) - 1)) != 0),
      [&] { result.set(filter_taps(filter, footprint, {})); },
      [&] { result.set(filter.lone_tap(read_taps(filter, centres, {})[0])); });
  return result.get();
}

Filter::Value Sampling::filter_level(const Filter& filter, const Coordinates& reduced, const Level& level,
                                     Val linear) const {
  Footprint footprint = find_footprint(reduced, level, linear);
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

Filter::Value Sampling::filter_cubic(const Filter& filter, const Coordinates& reduced, const Level& level) const {
  Footprint footprint = find_footprint(reduced, level, constant(kBool, true));
  std::array<CubicTaps, 3> taps;
  for (uint32_t i = 0; i < axis_count_; ++i) {
    taps[i] = find_cubic_taps(axes_[i], reduced[i], footprint.level.size[i], footprint.level.sub_texels[i]);
  }
  if (axis_count_ < 3) return filter_cubic_slice(filter, footprint, taps, {});

  // The four slices share their code, as a loop that passes each result down a line of variables.
  const CubicTaps& z = taps[2];
  std::array<VarArray, 4> slices;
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

Filter::Value Sampling::filter_probe(const Filter& filter, const LevelSelection& selection, const Coordinates& reduced,
                                     const Level& level) const {
  if (!selection.cubic.present()) return filter_level(filter, reduced, level, selection.linear);
  Filter::Value value = filter_cubic(filter, reduced, level);
  if (known_bits(selection.cubic).has_value()) return value;
  const Filter::Value other = filter_level(filter, reduced, level, selection.linear);
  for (uint32_t i = 0; i < 4; ++i) {
    if (value[i].present()) value[i] = select(selection.cubic, value[i], other[i]);
  }
  return value;
}

// Each lane's probes are the centres of equal pieces of its major axis. They are mixed into a running mean, which is
// exact where they are equal. A lane that is finished repeats its last probe, without weight.
Filter::Value Sampling::filter_probes(const Filter& filter, const LevelSelection& selection, const Level& level) const {
  static constexpr int32_t kWeights[] = {0, 128, 85, 64, 51, 43, 37, 32, 28, 26, 23, 21, 20, 18, 17, 16};
  static_assert(std::size(kWeights) == kMaxAnisotropy);
  VarArray position;
  position.set({position_[0], position_[1], position_[2]});
  const auto move = [&](Val steps) {
    std::array<Val, 4> moved = position.get();
    for (uint32_t i = 0; i < axis_count_; ++i) moved[i] += selection.probe_step[i] * steps;
    position.set(moved);
  };
  when(selection.several_probes, [&] { move(0.5f - selection.probes * 0.5f); });
  const Var count(zero(kI32));
  VarArray mean;
  const Label finished;
  do_while([&] {
    const std::array<Val, 4> at = position.get();
    const Filter::Value value = filter_probe(filter, selection, reduce({at[0], at[1], at[2]}), level);
    const Filter::Value before = mean.get(value);
    mean.set(value);
    finished.jump_if(!selection.several_probes);
    const Val k = count.get();
    when(k != 0, [&] {
      const Val weight = load_invariant(kI32, constant_memory(kWeights, sizeof kWeights) + k * 4);
      mean.set(filter.mix(before, value, select(convert(k, kF32) < selection.probes, weight, 0)));
    });
    count.set(k + 1);
    const Val more = convert(k + 1, kF32) < selection.probes;
    move(convert(more, kF32));
    return any(request_.mask.present() ? more & request_.mask : more);
  });
  finished.place();
  return mean.get();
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
      request_.level(concat(broadcast(selection.level, lanes), broadcast(selection.next_level, lanes))),
      twice(selection.linear));
  std::array<Filter::Value, 2> levels;
  for (uint32_t i = 0; i < 4; ++i) {
    const uint32_t half = value[i].lanes() / 2;
    for (uint32_t k = 0; k < 2 && value[i].present(); ++k) levels[k][i] = slice(value[i], k * half, half);
  }
  return filter.mix(levels[0], levels[1], selection.next_weight);
}

Filter::Value Sampling::filter_levels(const Filter& filter, const LevelSelection& selection) const {
  const Coordinates reduced = reduce(position_);
  const auto at_level = [&](Val index) {
    const Level level = predicted_level(request_, index, selection.by_quad);
    return selection.probes.present() ? filter_probes(filter, selection, level)
                                      : filter_probe(filter, selection, reduced, level);
  };
  if (!selection.next_level.present()) return at_level(selection.level);
  const Val two_levels = any(selection.next_level != selection.level);
  // Other code already has independent chains: several registers to a vector, several words, or two slices.
  if (target_cpu().register_lanes() >= kLanes && !target_is_interpreter() && request_.lanes() <= kLanes &&
      axis_count_ == 2 && !cube_ && texel_words(request_.format()) == 1 && !selection.cubic.present() &&
      !selection.probes.present() && selection.level.is_vector()) {
    VarArray value;
    when(
        two_levels, [&] { value.set(filter_levels_side_by_side(filter, selection, reduced)); },
        [&] { value.set(at_level(selection.level)); });
    return value.get();
  }

  // The two levels share their code, as a loop. The coarser goes first, and is left out when no lane gives it weight.
  const Var level(selection.next_level);
  const Var again(two_levels);
  VarArray finer;
  VarArray coarser;
  do_while([&] {
    const Filter::Value value = at_level(level.get());
    coarser.set(finer.get(value));
    finer.set(value);
    level.set(selection.level);
    const Val repeat = again.get();
    again.set(constant(kBool, false));
    return repeat;
  });
  when(two_levels, [&] { finer.set(filter.mix(finer.get(), coarser.get(), selection.next_weight)); });
  return finer.get();
}

LevelSelection Sampling::choose_levels() const {
  const LevelSelection selection = select_levels(request_, cube());
  if (!request_.format().is_integer()) return selection;
  return {.linear = constant(kBool, false), .level = selection.level};
}

// Runs `access` on a sampling that can read the levels, which have a bit each.
Channels Sampling::with_levels(FunctionRef<Val()> levels, FunctionRef<Channels(const Sampling&)> access) const {
  if (!request_.state.image.compressed) return access(*this);
  return with_decoded_texels(request_, {levels(), slice_}, [&](const ImageRequest& request) {
    Sampling ready = *this;
    ready.request_ = request;
    return access(ready);
  });
}

Channels Sampling::sample_filtered(const Filter& filter, const LevelSelection& selection) const {
  Channels channels = filter.finish(filter_levels(filter, selection));
  // Adding 0 gives every zero one sign.
  for (Val& channel : channels) {
    if (channel.present() && can_compute_nan()) channel = with_canonical_nan(channel + 0.0f);
  }
  return channels;
}

Channels Sampling::sample_few_texels(const Filter& filter) const {
  VarArray result;
  const auto keep = [&](Channels channels) {
    for (Val& channel : channels) channel = channel.present() ? broadcast(channel, request_.lanes()) : channel;
    result.set(channels);
  };
  const auto [word, is_plain] = find_plain_color(request_);
  when(
      is_plain, [&] { keep(filter.finish(filter.lone_tap(filter.tap({word}, {})))); },
      [&] { keep(sample_filtered(filter, choose_levels())); });
  return request_.swizzled(result.get());
}

Channels Sampling::sample() const {
  const SamplerKey& sampler = request_.state.sampler;
  const bool cubic = sampler.mag_cubic || sampler.min_cubic;
  const Filter filter(request_, source_channels(request_.operation.result_mask),
                      (sampler.mag_linear || sampler.min_linear) && !has_border() && !cubic);
  // The test for one colour reads all levels and layers.
  const bool reads_all_layers = !request_.state.image.compressed || !slice_.present();
  if (request_.state.image.few_texels && reads_all_layers && !request_.operation.from_blocks && !has_border() &&
      !cubic && !request_.filters_floats() && !target_is_interpreter()) {
    return with_levels([&] { return level_bit(request_.level_count()) - 1; },
                       [&](const Sampling& ready) { return ready.sample_few_texels(filter); });
  }
  const LevelSelection selection = choose_levels();
  const auto levels = [&] {
    return level_bit(selection.level) |
           level_bit(selection.next_level.present() ? selection.next_level : selection.level);
  };
  return with_levels(
      levels, [&](const Sampling& ready) { return request_.swizzled(ready.sample_filtered(filter, selection)); });
}

Channels Sampling::gather() const {
  return with_levels([] { return level_bit({}); }, [](const Sampling& ready) { return ready.gather_taps(); });
}

Channels Sampling::gather_taps() const {
  constexpr std::array<uint32_t, 4> kTapOfResult = {2, 3, 1, 0};
  const uint32_t component = request_.operation.has(ImageArg::Dref) ? 0 : request_.operation.gather_component;
  const Filter filter(request_, source_channels(1u << component), false);
  const std::array<Filter::Value, 4> taps =
      read_taps(filter, find_footprint(reduce(position_), request_.level({}), constant(kBool, true)), {});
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
