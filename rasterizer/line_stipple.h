// Where each line of a batch starts in the stipple pattern. A strip may span batches that are binned in parallel, so
// each batch counts from its own start, and the counts are joined afterwards in primitive order.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/bins.h"

namespace scoria::raster {

struct StipplePhases {
  std::span<float> starts;  // of each line, in pixels along its strip, modulo `period`
  uint32_t continuing = 0;  // so many lines belong to a strip that began in an earlier batch
  float end = 0;            // of the last line
  float period = 0;
};

// How far a line moves the pattern on: its length, or for a Bresenham line its number of fragments.
float stipple_length(const DrawSetup& setup, const ScreenVertex& from, const ScreenVertex& to);

// `continues` says for each line whether it follows the one before it in a strip.
StipplePhases* count_stipple(const DrawSetup& setup, std::span<const float> lengths, const uint8_t* continues,
                             Arena& arena);

// `carry` is the result for the batch before.
float join_stipple(StipplePhases& phases, float carry);

}  // namespace scoria::raster
