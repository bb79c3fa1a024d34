// `scoria report`, `pixel`, `inputs` and `step`.
#pragma once

#include <string>

#include "tools/inspect/inputs.h"
#include "tools/inspect/pixel_history.h"
#include "tools/report/report.h"
#include "tools/stepping/trace_text.h"

namespace scoria::tools {

struct StepOptions {
  StepQuery query;
  std::string stage;  // as glslang names stages; empty: as the query implies
  TraceView view;
};

void run_report(const std::string& capture_path, const ReportOptions& options, Style style);
void run_pixel(const std::string& capture_path, const PixelQuery& query, Style style);
void run_inputs(const std::string& capture_path, const InputsQuery& query, Style style);
// It writes a report only if `report` names an output.
void run_step(const std::string& capture_path, const StepOptions& options, ReportOptions report, Style style);

}  // namespace scoria::tools
