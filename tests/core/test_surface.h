// A surface with its own memory, filled with seeded random bytes.
#pragma once

#include <random>
#include <vector>

#include "core/image/image_layout.h"

namespace scoria {

class TestSurface {
 public:
  TestSurface(const ImageShape& shape, std::mt19937& random) : layout_(shape), bytes_(layout_.size() + 3) {
    for (std::byte& byte : bytes_) byte = static_cast<std::byte>(random());
  }

  Surface surface() { return layout_.surface(bytes_.data(), VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT, 0); }

  // Every texel of every slice and sample in row order, without padding.
  std::vector<std::byte> texels();

 private:
  ImageLayout layout_;
  std::vector<std::byte> bytes_;
};

}  // namespace scoria
