#include "shader_jit/texel/lod.h"

#include <algorithm>
#include <cstddef>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

constexpr int32_t kLodOne = 1 << kLodFractionBits;
constexpr int32_t kWeightStep = kLodOne >> kMipmapBits;

// A float's bits are its logarithm, linear between powers of two; a cubic adds the rest, to within 0.001 of a level.
// All of sampling waits for this, so it is in integers, and `addend` is added while the cubic is worked out.
Val lod_from_squared_scale(Val squared, Val addend) {
  static_assert(kLodFractionBits == 17, "16 bits of the square's logarithm are 17 of the scale's");
  const Val straight = bitcast(squared, kU32) >> 7;
  const Val t = bitcast(straight, kU16);
  // The coefficients are 0 in the high halves, and so is the product.
  const auto low_halves = [&](uint32_t value) { return bitcast(constant(straight.type(), value), kU16); };
  const Val rest = mul_high(mul_high(t, ~t), low_halves(27713) - mul_high(t, low_halves(10435)));
  return as_signed(straight) + (addend - (127 << 16)) + bitcast(rest, kI32);
}

Val to_fixed(Val lod) { return round_bounded(clamp(lod, -kLodLimit, kLodLimit) * kLodOne); }

Val quad_lane(Val value, int corner) {
  return shuffle(value, value.lanes(), [corner](int lane) { return (lane & ~3) + corner; });
}

// Along the screen's x (0) or y (1).
Coordinates derivative(const ImageRequest& request, const CubeProjection* cube, int direction) {
  Coordinates result;
  for (uint32_t axis = 0; axis < (cube != nullptr ? 3 : request.operation.axes()); ++axis) {
    if (request.operation.has(ImageArg::DdxX)) {
      result[axis] = request.arg(direction == 0 ? ImageArg::DdxX : ImageArg::DdyX, axis);
    } else {
      const Val coordinate = broadcast(request.arg(ImageArg::X, axis), request.lanes());
      result[axis] = quad_lane(coordinate, direction + 1) - quad_lane(coordinate, 0);
    }
  }
  return cube != nullptr ? cube->derivative(result) : result;
}

// The F32 texels from coordinate 0 to 1.
Val scale_of(const ImageRequest& request, Val size) {
  return convert(request.state.image.corner_sampled ? size - 1 : size, kF32);
}

// In texels of the first level.
Val squared_length(const ImageRequest& request, const Coordinates& vector) {
  const std::array<Val, 3> size = request.level_size({});
  Val sum;
  for (uint32_t axis = 0; axis < request.operation.axes(); ++axis) {
    const Val texels = vector[axis] * scale_of(request, size[axis]);
    sum = axis == 0 ? texels * texels : sum + texels * texels;
  }
  return sum;
}

// The squared lengths of a 2D image's implicit derivatives. The four derivatives of a quad share its four lanes.
std::array<Val, 2> squared_quad_lengths(const ImageRequest& request) {
  const uint32_t lanes = request.lanes();
  const auto count = static_cast<int>(lanes);
  const Val s = broadcast(request.arg(ImageArg::X), lanes);
  const Val t = broadcast(request.arg(ImageArg::Y), lanes);
  const Val moved =
      shuffle(s, t, lanes, [&](int lane) { return (lane & ~3) + 1 + (lane & 2) / 2 + (lane & 1) * count; });
  const Val origin = shuffle(s, t, lanes, [&](int lane) { return (lane & ~3) + (lane & 1) * count; });
  const Val extent = bitcast(broadcast(request.image_field(kU64, offsetof(ImageDescriptor, width)), lanes / 2), kI32);
  const Val texels = (moved - origin) * scale_of(request, extent);
  const Val squares = texels * texels;
  const Val lengths = squares + shuffle(squares, lanes, [](int lane) { return lane ^ 1; });
  return {quad_lane(lengths, 0), quad_lane(lengths, 2)};
}

// Sets the probes of `selection`, and returns the squared scale that is left for the level of detail.
Val spread_probes(const ImageRequest& request, const CubeProjection* cube, Val x_squared, Val y_squared,
                  LevelSelection& selection) {
  // So that rounding does not give a round footprint a second probe.
  constexpr float kRatioSlack = 1.0f / 16;
  const Val major = broadcast(max(x_squared, y_squared), request.lanes());
  const Val least_ratio = request.sampler_field(kF32, offsetof(SamplerDescriptor, least_squared_ratio));
  const Val scale = max(min(x_squared, y_squared), major * least_ratio);
  // Probes less than a texel apart would add nothing.
  const Val spacing = max(scale, 1.0f);
  const Val is_long = major > spacing * ((1 + kRatioSlack) * (1 + kRatioSlack));
  selection.several_probes = any(request.mask.present() ? is_long & request.mask : is_long);

  VarArray found;
  when(selection.several_probes, [&] {
    const Val probes = select(is_long, clamp(ceil(sqrt(major / spacing) - kRatioSlack), 1.0f, kMaxAnisotropy), 1.0f);
    const std::array along = {derivative(request, cube, 0), derivative(request, cube, 1)};
    const Val share = 1.0f / probes;
    std::array<Val, 4> values = {Val(), Val(), Val(), probes};
    for (uint32_t axis = 0; axis < request.operation.axes(); ++axis) {
      values[axis] = select(probes > 1.0f, select(x_squared > y_squared, along[0][axis], along[1][axis]) * share, 0.0f);
    }
    found.set(values);
  });
  const std::array<Val, 4> values = found.get();
  selection.probe_step = {values[0], values[1], values[2]};
  selection.probes = values[3];
  return scale;
}

Val squared_scale(const ImageRequest& request, const CubeProjection* cube, LevelSelection& selection) {
  const ImageOperation& operation = request.operation;
  const auto [x_squared, y_squared] = operation.dim == ir::ImageDim::D2 && !operation.has(ImageArg::DdxX)
                                          ? squared_quad_lengths(request)
                                          : std::array{squared_length(request, derivative(request, cube, 0)),
                                                       squared_length(request, derivative(request, cube, 1))};
  if (request.state.sampler.anisotropic) return spread_probes(request, cube, x_squared, y_squared, selection);
  return max(x_squared, y_squared);
}

// The level of detail before any clamp, plus `rounding`.
Val biased_lod(const ImageRequest& request, const CubeProjection* cube, int32_t rounding, LevelSelection& selection) {
  constexpr auto kMaxBias = static_cast<int32_t>(kMaxLodBias) * kLodOne;
  Val bias = request.sampler_field(kI32, offsetof(SamplerDescriptor, lod_bias));
  if (request.operation.has(ImageArg::Bias)) {
    bias = clamp(bias + to_fixed(request.arg(ImageArg::Bias)), -kMaxBias, kMaxBias);
  }
  if (request.operation.has(ImageArg::Lod)) return to_fixed(request.arg(ImageArg::Lod)) + (bias + rounding);
  return lod_from_squared_scale(squared_scale(request, cube, selection), bias + rounding);
}

struct LodRange {
  Val low;
  Val high;

  Val apply(Val lod, int32_t rounding) const { return clamp(lod, low + rounding, high + rounding); }
};

LodRange sampler_range(const ImageRequest& request) {
  Val low = request.sampler_field(kI32, offsetof(SamplerDescriptor, min_lod));
  if (request.operation.has(ImageArg::MinLod)) low = max(low, to_fixed(request.arg(ImageArg::MinLod)));
  return {low, request.sampler_field(kI32, offsetof(SamplerDescriptor, max_lod))};
}

// The sampler's range, within the levels of the view.
LodRange level_range(const ImageRequest& request) {
  LodRange view = {zero(kI32), (request.level_count() - 1) * kLodOne};
  if (request.state.image.has_min_lod) {
    view.low = to_fixed(request.image_field(kF32, offsetof(ImageDescriptor, min_lod)));
  }
  const LodRange sampler = sampler_range(request);
  return {view.apply(sampler.low, 0), view.apply(sampler.high, 0)};
}

// Added so that cutting off bits rounds: to the nearest weight, or to the nearest level with halves going down.
int32_t rounding_of(const SamplerKey& sampler) { return sampler.mip_linear ? kWeightStep / 2 : kLodOne / 2 - 1; }

}  // namespace

LevelSelection select_levels(const ImageRequest& request, const CubeProjection* cube) {
  const SamplerKey& sampler = request.state.sampler;
  LevelSelection selection;
  selection.linear = constant(kBool, sampler.mag_linear != 0);
  if (sampler.mag_cubic) selection.cubic = constant(kBool, true);
  if (!request.state.depends_on_lod()) return selection;

  const int32_t rounding = rounding_of(sampler);
  const Val lod = biased_lod(request, cube, rounding, selection);
  if (sampler.mag_linear != sampler.min_linear || sampler.mag_cubic != sampler.min_cubic) {
    const Val minifies = sampler_range(request).apply(lod, rounding) > rounding;
    if (sampler.mag_linear != sampler.min_linear) selection.linear = sampler.min_linear ? minifies : !minifies;
    if (sampler.mag_cubic != sampler.min_cubic) selection.cubic = sampler.min_cubic ? minifies : !minifies;
  }
  if (request.state.reads_one_level()) return selection;
  const Val level = level_range(request).apply(lod, rounding);
  selection.level = level >> kLodFractionBits;
  selection.by_quad = cube == nullptr &&
                      std::ranges::none_of(std::array{ImageArg::Lod, ImageArg::Bias, ImageArg::MinLod},
                                           [&](ImageArg arg) { return request.arg(arg).is_vector(); }) &&
                      !request.operation.has(ImageArg::DdxX);
  if (sampler.mip_linear) {
    selection.next_level = (level + (kLodOne - kWeightStep)) >> kLodFractionBits;
    selection.next_weight = level >> (kLodFractionBits - kMipmapBits);
  }
  return selection;
}

// Counting up to the level gives its number by branches, which the CPU predicts. So it finds the texels while it is
// still working out the level of detail. That gains only where a vector takes two registers.
Level predicted_level(const ImageRequest& request, Val index, bool by_quad) {
  if (!index.is_vector() || request.operation.dim != ir::ImageDim::D2 || 2 * target_cpu().register_lanes() != kLanes ||
      target_is_interpreter()) {
    return request.level(index, by_quad);
  }
  VarArray extent;
  VarArray place;
  const auto keep = [&](const Level& level) {
    const auto wide = [&](Val value) { return broadcast(value, index.lanes()); };
    extent.set({wide(level.size[0]), wide(level.size[1]), wide(level.sub_texels[0]), wide(level.sub_texels[1])});
    place.set({wide(level.offset), wide(level.row_pitch), wide(level.slice_pitch)});
  };
  const Val first = extract(index, 0);
  when(
      any(index != first), [&] { keep(request.level(index, by_quad)); },
      [&] {
        const Var count(zero(kI32));
        while_loop([&] { return count.get() < first; }, [&] { count.set(count.get() + 1); });
        keep(request.level(count.get()));
      });
  const auto [width, height, sub_width, sub_height] = extent.get();
  const std::array<Val, 4> bytes = place.get();
  const Level base = request.level({});
  return {index,   {width, height, base.size[2]}, {sub_width, sub_height, base.sub_texels[2]}, bytes[0], bytes[1],
          bytes[2]};
}

Channels query_lod(const ImageRequest& request, const CubeProjection* cube) {
  LevelSelection unused;
  const Val lod = biased_lod(request, cube, 0, unused);
  Val level = level_range(request).apply(lod, 0);
  if (!request.state.sampler.mip_linear) level = (level + rounding_of(request.state.sampler)) & -kLodOne;
  return {convert(level, kF32) * (1.0f / kLodOne), convert(lod, kF32) * (1.0f / kLodOne)};
}

}  // namespace scoria::jit
