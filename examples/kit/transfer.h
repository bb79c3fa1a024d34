// Texels on the host, and moving them into and out of images.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "examples/kit/resources.h"

namespace kit {

using Rgba8 = std::array<uint8_t, 4>;

// Tightly packed rows, then slices or layers.
template <class T>
struct Pixels {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<T> texels{};

  T& operator()(size_t x, size_t y, size_t layer = 0) { return texels.at((layer * height + y) * width + x); }
  const T& operator()(size_t x, size_t y, size_t layer = 0) const {
    return texels.at((layer * height + y) * width + x);
  }
  bool operator==(const Pixels&) const = default;
};

// One mip level, with all its layers.
struct Level {
  uint32_t index = 0;
  // Zero means colour, else depth, else stencil.
  VkImageAspectFlags aspect = 0;
};

void upload_bytes(const Device& device, const Image& image, const void* bytes, size_t size, Level level = {});
Buffer download_bytes(const Device& device, const Image& image, size_t texel_bytes, Level level = {});

template <class T>
void upload(const Device& device, const Image& image, const std::vector<T>& texels, Level level = {}) {
  upload_bytes(device, image, texels.data(), texels.size() * sizeof(T), level);
}

// T has the size of one texel of the aspect.
template <class T = Rgba8>
Pixels<T> download(const Device& device, const Image& image, Level level = {}) {
  const VkExtent3D extent = image.extent(level.index);
  return {extent.width, extent.height, download_bytes(device, image, sizeof(T), level).template to_vector<T>()};
}

// The levels of a square texture, largest first. They are averaged on the host, so every driver gets the same texels.
using MipChain = std::vector<Pixels<Rgba8>>;
// `size` is a power of two.
MipChain make_mip_chain(uint32_t size, const std::function<Rgba8(uint32_t, uint32_t)>& texel);
Image make_texture(const Device& device, const MipChain& levels, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

}  // namespace kit
