// Makes the report: one HTML file that holds a capture, and the page that shows it.
#pragma once

#include <string>

#include "capture/event_json.h"
#include "tools/inspect/capture_file.h"
#include "tools/inspect/diagnosis.h"

namespace scoria::tools {

// Throws FormatError if the capture's data are damaged.
std::string make_report(const CaptureFile& file, const Diagnoses& diagnoses);

// The event as the format has it. A draw has its "diagnosis" too, if there is one.
capture::Json event_with_diagnosis(const capture::Event& event, const Diagnoses& diagnoses, capture::Defaults defaults);

}  // namespace scoria::tools
