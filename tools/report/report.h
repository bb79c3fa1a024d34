// Makes the report: one HTML file that holds a capture, and the page that shows it.
#pragma once

#include <optional>
#include <string>

#include "capture/event_json.h"
#include "tools/inspect/capture_file.h"
#include "tools/inspect/diagnosis.h"

namespace scoria::tools {

struct ReportOptions {
  std::string output = {};
  uint32_t max_mb = 40;
  std::optional<std::array<uint32_t, 3>> pixel = {};  // whose fragments' steps it holds
  const capture::Json* trace = nullptr;               // that it opens on
  bool replays = true;                                // to find vertices and steps
};

struct Page {
  std::string html;
  std::string omissions;  // a sentence, if the size limit left something out
};

// Throws FormatError if the capture's data are damaged.
Page make_report(const CaptureFile& file, const Diagnoses& diagnoses, const ReportOptions& options);

// The event as the format has it. A draw has its "diagnosis" too, if there is one.
capture::Json event_with_diagnosis(const capture::Event& event, const Diagnoses& diagnoses, capture::Defaults defaults);

}  // namespace scoria::tools
