// `scoria compare`: the first command at which two captures part, and why.
#pragma once

#include <string>

#include "capture/reader.h"
#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {

struct CompareOptions {
  std::string first;
  std::string second;
  uint32_t count = 1;  // of the differences to explain
};

// As `scoria compare --json` prints it.
Json compare_captures(const capture::Capture& first, const capture::Capture& second, uint32_t count);

ExitCode run_compare(const CompareOptions& options, Style style);

}  // namespace scoria::tools
