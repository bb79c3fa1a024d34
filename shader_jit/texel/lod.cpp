#include "shader_jit/texel/lod.h"

#include <cstddef>

#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

constexpr int32_t kLevelSteps = 1 << kMipmapBits;

// Exact at powers of two, and within 0.001 between them. 0 gives -127.
Val approximate_log2(Val value) {
  const Val bits = bitcast(value, kI32);
  const Val t = bitcast((bits & 0x7fffff) | 0x3f800000, kF32) - 1.0f;
  const Val straight = convert(bits - 0x3f800000, kF32) * 0x1p-23f;
  return straight + (t - t * t) * (0.42286391f - 0.15921797f * t);
}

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

// In texels of the first level.
Val squared_length(const ImageRequest& request, const Coordinates& vector) {
  const std::array<Val, 3> size = request.level_size({});
  Val sum;
  for (uint32_t axis = 0; axis < request.operation.axes(); ++axis) {
    const Val texels = vector[axis] * convert(size[axis], kF32);
    sum = axis == 0 ? texels * texels : sum + texels * texels;
  }
  return sum;
}

// The larger squared length of a 2D image's implicit derivatives. The four derivatives of a quad share its four lanes.
Val squared_quad_scale(const ImageRequest& request) {
  const uint32_t lanes = request.lanes();
  const auto count = static_cast<int>(lanes);
  const Val s = broadcast(request.arg(ImageArg::X), lanes);
  const Val t = broadcast(request.arg(ImageArg::Y), lanes);
  const Val moved =
      shuffle(s, t, lanes, [&](int lane) { return (lane & ~3) + 1 + (lane & 2) / 2 + (lane & 1) * count; });
  const Val origin = shuffle(s, t, lanes, [&](int lane) { return (lane & ~3) + (lane & 1) * count; });
  const Val extent = bitcast(broadcast(request.image_field(kU64, offsetof(ImageDescriptor, width)), lanes / 2), kI32);
  const Val texels = (moved - origin) * convert(extent, kF32);
  const auto swapped = [&](Val value, int bit) {
    return shuffle(value, lanes, [bit](int lane) { return lane ^ bit; });
  };
  const Val squares = texels * texels;
  const Val lengths = squares + swapped(squares, 1);
  return max(lengths, swapped(lengths, 2));
}

// Sets the probes of `selection`, and returns the squared scale that is left for the level of detail.
Val spread_probes(const ImageRequest& request, const Coordinates& along_x, const Coordinates& along_y,
                  LevelSelection& selection) {
  // So that rounding does not give a round footprint a second probe.
  constexpr float kRatioSlack = 1.0f / 16;
  const Val x_squared = squared_length(request, along_x);
  const Val y_squared = squared_length(request, along_y);
  const Val x_major = x_squared > y_squared;
  const Val major = select(x_major, x_squared, y_squared);
  const Val minor = select(x_major, y_squared, x_squared);
  const Val limit = request.sampler_field(kF32, offsetof(SamplerDescriptor, max_anisotropy));
  const Val scale = max(minor, major * (1.0f / (limit * limit)));
  // Probes less than a texel apart would add nothing.
  const Val ratio = sqrt(major / max(scale, 1.0f));
  selection.probes = clamp(ceil(ratio - kRatioSlack), 1.0f, kMaxAnisotropy);
  for (uint32_t axis = 0; axis < request.operation.axes(); ++axis) {
    selection.major_axis[axis] = select(x_major, along_x[axis], along_y[axis]);
  }
  return scale;
}

Val base_lod(const ImageRequest& request, const CubeProjection* cube, LevelSelection& selection) {
  const ImageOperation& operation = request.operation;
  if (operation.has(ImageArg::Lod)) return request.arg(ImageArg::Lod);
  Val squared;
  if (request.state.sampler.anisotropic) {
    const Coordinates along_x = derivative(request, cube, 0);
    squared = spread_probes(request, along_x, derivative(request, cube, 1), selection);
  } else if (operation.dim == ir::ImageDim::D2 && !operation.has(ImageArg::DdxX)) {
    squared = squared_quad_scale(request);
  } else {
    const Val x_squared = squared_length(request, derivative(request, cube, 0));
    squared = max(x_squared, squared_length(request, derivative(request, cube, 1)));
  }
  return approximate_log2(squared) * 0.5f;
}

Val add_bias(const ImageRequest& request, Val lod) {
  const Val bias = request.sampler_field(kF32, offsetof(SamplerDescriptor, lod_bias));
  if (!request.operation.has(ImageArg::Bias)) return lod + bias;
  return lod + clamp(bias + request.arg(ImageArg::Bias), -kMaxLodBias, kMaxLodBias);
}

Val clamp_to_sampler(const ImageRequest& request, Val lod) {
  if (request.operation.has(ImageArg::MinLod)) lod = max(lod, request.arg(ImageArg::MinLod));
  return clamp(lod, request.sampler_field(kF32, offsetof(SamplerDescriptor, min_lod)),
               request.sampler_field(kF32, offsetof(SamplerDescriptor, max_lod)));
}

// The level as an F32, which is whole with nearest mipmapping.
Val clamp_to_view(const ImageRequest& request, Val lod) {
  const bool has_min_lod = request.state.image.has_min_lod;
  const Val lowest = has_min_lod ? request.image_field(kF32, offsetof(ImageDescriptor, min_lod)) : zero(kF32);
  const Val level = clamp(lod, lowest, convert(request.level_count() - 1, kF32));
  return request.state.sampler.mip_linear ? level : ceil(level - 0.5f);
}

}  // namespace

LevelSelection select_levels(const ImageRequest& request, const CubeProjection* cube) {
  const ImageKey& image = request.state.image;
  const SamplerKey& sampler = request.state.sampler;
  const bool first_level = image.one_level || (sampler.first_level_only && !image.has_min_lod);
  const bool one_filter = sampler.mag_linear == sampler.min_linear;
  LevelSelection selection;
  selection.linear = constant(kBool, sampler.mag_linear != 0);
  if (first_level && one_filter && !sampler.anisotropic) return selection;

  const Val lod = clamp_to_sampler(request, add_bias(request, base_lod(request, cube, selection)));
  if (!one_filter) selection.linear = sampler.min_linear ? lod > 0.0f : lod <= 0.0f;
  if (first_level) return selection;
  const Val level = clamp_to_view(request, lod);
  if (sampler.mip_linear) {
    const Val fixed = round_to_int(level * kLevelSteps);
    selection.level = fixed >> kMipmapBits;
    selection.next_weight = fixed & (kLevelSteps - 1);
  } else {
    selection.level = convert(level, kI32);
  }
  return selection;
}

Channels query_lod(const ImageRequest& request, const CubeProjection* cube) {
  LevelSelection unused;
  const Val lod = add_bias(request, base_lod(request, cube, unused));
  // Adding 0 turns the -0 that rounding up can give into 0.
  return {clamp_to_view(request, clamp_to_sampler(request, lod)) + 0.0f, lod};
}

}  // namespace scoria::jit
