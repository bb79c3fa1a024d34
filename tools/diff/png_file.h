// PNG files as their stored numbers: no gamma or colour profile is applied.
#pragma once

#include <cstdint>
#include <vector>

#include "tools/files.h"

namespace scoria::tools {

// Red, green, blue and alpha, row by row. An 8-bit value v is v * 257.
struct Picture {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint16_t> channels;
};

// Both throw Failure.
Picture read_png(const fs::path& path);
void write_png(const fs::path& path, uint32_t width, uint32_t height, const std::vector<uint8_t>& rgb);

}  // namespace scoria::tools
