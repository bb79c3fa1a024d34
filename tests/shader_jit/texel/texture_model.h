// Vulkan's sampling rules in plain double arithmetic.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <vector>

namespace scoria::test {

using Color = std::array<double, 4>;
using Point = std::array<double, 3>;
using Texel = std::array<int, 3>;

// The weight of one of four texels, at `t` of the way from the second to the third.
inline double catmull_rom(int texel, double t) {
  constexpr std::array<Color, 4> kByPower = {{{0, 2, 0, 0}, {-1, 0, 1, 0}, {2, -5, 4, -1}, {-1, 3, -3, 1}}};
  const auto i = static_cast<size_t>(texel);
  return (kByPower[0][i] + t * (kByPower[1][i] + t * (kByPower[2][i] + t * kByPower[3][i]))) / 2;
}

struct ModelLevel {
  Texel size{};  // the third is the depth, or the layers
  std::vector<Color> texels;

  const Color& at(const Texel& texel) const {
    return texels.at(static_cast<size_t>((texel[2] * size[1] + texel[1]) * size[0] + texel[0]));
  }
};

struct TextureModel {
  std::vector<ModelLevel> levels;
  int axes = 2;  // those that are filtered
  bool cube = false;
  VkSamplerCreateInfo sampler{};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;  // within a level
  Color border{};

  // `point` is a direction for a cube. `layer` is in range.
  Color sample(const Point& point, int layer, double lod, const Texel& offset = {}) const;
  // Wraps the texel by the address modes first.
  Color read(const ModelLevel& level, Texel texel) const;

 private:
  Color filter(const ModelLevel& level, Point point, int layer, VkFilter kind, const Texel& offset) const;
};

}  // namespace scoria::test
