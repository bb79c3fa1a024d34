#include "examples/kit/png.h"

#include <png.h>

namespace kit {

void write_png(const std::string& path, const Pixels<Rgba8>& pixels) {
  std::vector<std::array<uint8_t, 3>> rgb;
  rgb.reserve(pixels.texels.size());
  for (const Rgba8& texel : pixels.texels) rgb.push_back({texel[0], texel[1], texel[2]});
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = pixels.width,
                  .height = pixels.height,
                  .format = PNG_FORMAT_RGB,
                  .flags = PNG_IMAGE_FLAG_FAST};
  if (png_image_write_to_file(&image, path.c_str(), 0, rgb.data(), 0, nullptr) == 0) {
    throw std::runtime_error("cannot write " + path + ": " + image.message);
  }
}

Pixels<Rgba8> read_png(const std::string& path) {
  png_image image{.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_file(&image, path.c_str()) != 0) {
    image.format = PNG_FORMAT_RGBA;
    Pixels<Rgba8> pixels{image.width, image.height, std::vector<Rgba8>(size_t{image.width} * image.height)};
    if (png_image_finish_read(&image, nullptr, pixels.texels.data(), 0, nullptr) != 0) return pixels;
  }
  throw std::runtime_error("cannot read " + path + ": " + image.message);
}

}  // namespace kit
