#include "tests/shader_jit/texel/texture_model.h"

#include <algorithm>
#include <cmath>

namespace scoria::test {
namespace {

int modulo(int value, int period) { return (value % period + period) % period; }

int wrap(VkSamplerAddressMode mode, int index, int size) {
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return modulo(index, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return std::min(modulo(index, 2 * size), 2 * size - 1 - modulo(index, 2 * size));
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
      return std::clamp(index, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
      return std::min(index < 0 ? -1 - index : index, size - 1);
    default:
      return index;
  }
}

// s and t from 0 to 1, and the face.
Point to_face(const Point& direction) {
  const auto [x, y, z] = direction;
  const std::array<Point, 6> faces = {{{-z, -y, x}, {z, -y, -x}, {x, z, y}, {x, -z, -y}, {x, -y, z}, {-x, -y, -z}}};
  const auto* face = std::ranges::max_element(faces, {}, [](const Point& turned) { return turned[2]; });
  return {((*face)[0] / (*face)[2] + 1) / 2, ((*face)[1] / (*face)[2] + 1) / 2,
          static_cast<double>(face - faces.data())};
}

// A texel beyond an edge of its face is folded around that edge, onto the next face.
Texel across_edge(const Texel& texel, int size) {
  const auto centre = [size](int index) { return (2.0 * index + 1) / size - 1; };
  const double flat_s = centre(texel[0]);
  const double flat_t = centre(texel[0] < 0 || texel[0] >= size ? std::clamp(texel[1], 0, size - 1) : texel[1]);
  const double s = std::clamp(flat_s, -1.0, 1.0);
  const double t = std::clamp(flat_t, -1.0, 1.0);
  const double m = std::max(1 - std::abs(flat_s - s) - std::abs(flat_t - t), centre(0));
  const std::array<Point, 6> directions = {
      {{m, -t, -s}, {-m, -t, s}, {s, m, t}, {s, -m, -t}, {s, -t, m}, {-s, -t, -m}}};
  const Point hit = to_face(directions.at(static_cast<size_t>(texel[2] % 6)));
  return {static_cast<int>(hit[0] * size), static_cast<int>(hit[1] * size),
          texel[2] / 6 * 6 + static_cast<int>(hit[2])};
}

void add_weighted(Color& sum, const Color& color, double weight) {
  for (size_t i = 0; i < 4; ++i) sum[i] += color[i] * weight;
}

}  // namespace

Color TextureModel::read(const ModelLevel& level, Texel texel) const {
  if (cube) return level.at(across_edge(texel, level.size[0]));
  const std::array<VkSamplerAddressMode, 3> modes = {sampler.addressModeU, sampler.addressModeV, sampler.addressModeW};
  for (size_t axis = 0; axis < static_cast<size_t>(axes); ++axis) {
    texel[axis] = wrap(modes[axis], texel[axis], level.size[axis]);
    if (texel[axis] < 0 || texel[axis] >= level.size[axis]) return border;
  }
  return level.at(texel);
}

Color TextureModel::filter(const ModelLevel& level, Point point, int layer, VkFilter kind, const Texel& offset) const {
  if (cube) {
    point = to_face(point);
    layer = layer * 6 + static_cast<int>(point[2]);
  }
  Color sum{};
  const int bits = kind == VK_FILTER_CUBIC_EXT ? 2 : kind == VK_FILTER_LINEAR ? 1 : 0;  // of a tap's number on an axis
  bool first = true;
  for (int corner = 0; corner < 1 << (bits * axes); ++corner) {
    Texel texel = {0, 0, layer};
    double weight = 1;
    for (size_t axis = 0; axis < static_cast<size_t>(axes); ++axis) {
      const double place =
          point[axis] * (sampler.unnormalizedCoordinates ? 1 : level.size[axis]) - (bits != 0 ? 0.5 : 0);
      const int tap = (corner >> (axis * bits)) & ((1 << bits) - 1);
      const double fraction = place - std::floor(place);
      texel[axis] = static_cast<int>(std::floor(place)) + offset[axis] + tap - bits / 2;
      if (bits == 1) weight *= tap != 0 ? fraction : 1 - fraction;
      if (bits == 2) weight *= catmull_rom(tap, fraction);
    }
    const Color color = read(level, texel);
    if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
      add_weighted(sum, color, weight);
    } else if (weight != 0) {
      const double sign = reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? -1 : 1;
      for (size_t i = 0; i < 4; ++i) sum[i] = first || sign * color[i] > sign * sum[i] ? color[i] : sum[i];
      first = false;
    }
  }
  return sum;
}

Color TextureModel::sample(const Point& point, int layer, double lod, const Texel& offset) const {
  lod = std::clamp<double>(lod + sampler.mipLodBias, sampler.minLod, sampler.maxLod);
  const VkFilter kind = lod <= 0 ? sampler.magFilter : sampler.minFilter;
  double level = std::clamp(lod, 0.0, static_cast<double>(levels.size() - 1));
  if (sampler.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) level = std::fabs(std::ceil(level - 0.5));
  const auto finer = static_cast<size_t>(level);
  const double fraction = level - std::floor(level);
  Color sum{};
  add_weighted(sum, filter(levels[finer], point, layer, kind, offset), 1 - fraction);
  if (fraction > 0) add_weighted(sum, filter(levels[finer + 1], point, layer, kind, offset), fraction);
  return sum;
}

}  // namespace scoria::test
