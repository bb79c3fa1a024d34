// `scoria report` and `scoria pixel`.
#pragma once

#include <string>

#include "tools/inspect/pixel_history.h"

namespace scoria::tools {

// An empty `output` means report.html beside the capture.
void run_report(const std::string& capture_path, const std::string& output, Style style);
void run_pixel(const std::string& capture_path, const PixelQuery& query, Style style);

}  // namespace scoria::tools
