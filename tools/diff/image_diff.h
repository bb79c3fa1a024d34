// `scoria diff`: compares two images.
#pragma once

#include <cstdint>
#include <string>

#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {

struct DiffOptions {
  std::string first;
  std::string second;
  double tolerance = 0;  // in 255ths: a pixel differs if some channel is further off than this
  uint64_t max_pixels = 0;
  double max_percent = 0;  // the larger of the two allowances holds
  bool ignore_alpha = false;
  std::string heat_map;  // empty: none
};

ExitCode run_diff(const DiffOptions& options, Style style);

}  // namespace scoria::tools
