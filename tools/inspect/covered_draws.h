// Finds the draws of a pass that changed colours, all of which a later draw or clear of that pass replaced.
#pragma once

#include <cstdint>
#include <vector>

#include "capture/reader.h"

namespace scoria::tools {

struct CoveredDraw {
  uint32_t id = 0;
  uint32_t by = 0;  // a draw, or 0 for a clear
  bool by_several = false;
};

std::vector<CoveredDraw> find_covered_draws(const capture::Capture& capture, const capture::Pass& pass);

}  // namespace scoria::tools
