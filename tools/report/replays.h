// What a report gets by running shaders again. A page cannot do that, so the steps that it holds are chosen here.
#pragma once

#include <map>
#include <vector>

#include "tools/report/report.h"
#include "tools/shaders/module_index.h"

namespace scoria::tools {

struct Replays {
  std::map<uint32_t, Json> vertices;  // by draw
  std::vector<Json> traces;
  size_t asked_traces = 0;  // the first ones
};

Replays replay_for_report(const capture::Capture& capture, Modules& modules, const ReportOptions& options);

}  // namespace scoria::tools
