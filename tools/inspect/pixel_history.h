// `scoria pixel`: everything that happened to one pixel.
#pragma once

#include <cstdint>

#include "capture/reader.h"
#include "tools/output.h"

namespace scoria::tools {

struct PixelQuery {
  uint32_t x = 0;
  uint32_t y = 0;
  uint32_t layer = 0;
  uint64_t frame = 0;  // 0: all
  uint32_t pass = 0;   // 0: all
};

// As `scoria pixel --json` prints it.
Json pixel_history(const capture::Capture& capture, const PixelQuery& query);

void print_pixel_history(const Json& history);

}  // namespace scoria::tools
