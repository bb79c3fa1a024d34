// Vulkan's sampling rules in plain double arithmetic.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <vector>

namespace scoria::test {

using Color = std::array<double, 4>;
using Point = std::array<double, 3>;
using Texel = std::array<int, 3>;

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
  Color border{};

  // `point` is a direction for a cube. `layer` is in range.
  Color sample(const Point& point, int layer, double lod, const Texel& offset = {}) const;
  // Wraps the texel by the address modes first.
  Color read(const ModelLevel& level, Texel texel) const;

 private:
  Color filter(const ModelLevel& level, Point point, int layer, bool linear, const Texel& offset) const;
};

}  // namespace scoria::test
