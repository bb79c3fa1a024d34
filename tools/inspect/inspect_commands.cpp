#include "tools/inspect/inspect_commands.h"

#include <nlohmann/json.hpp>

#include "tools/exit_code.h"
#include "tools/inspect/capture_file.h"
#include "tools/report/report.h"

namespace scoria::tools {
namespace {

constexpr size_t kMaxDiagnosesShown = 20;

void print_summary(const CaptureFile& file, const Diagnoses& diagnoses) {
  print_line(describe_size(file));
  size_t shown = 0;
  for (const capture::Event& event : file->events()) {
    if (const auto* note = std::get_if<capture::Note>(&event)) print_line("note: " + note->text);
    const auto* draw = std::get_if<capture::Draw>(&event);
    if (draw == nullptr || !diagnoses.contains(draw->id) || shown == kMaxDiagnosesShown) continue;
    print_line(sentence_of(*draw, diagnoses.at(draw->id)));
    ++shown;
  }
  if (shown < diagnoses.size())
    print_line("and " + counted(diagnoses.size() - shown, "more draw") + " with a diagnosis; --json lists them all");
}

Json summary_as_json(const CaptureFile& file, const Diagnoses& diagnoses, const fs::path& report) {
  Json result = {{"capture", file.path()}, {"report", report}, {"events", Json::array()}};
  for (const capture::Event& event : file->events()) {
    if (std::holds_alternative<std::monostate>(event)) continue;
    result["events"].push_back(event_with_diagnosis(event, diagnoses, capture::Defaults::Keep));
  }
  return result;
}

}  // namespace

void run_report(const std::string& capture_path, const std::string& output, Style style) {
  const CaptureFile file(capture_path);
  const fs::path report = output.empty() ? file.path().parent_path() / "report.html" : fs::path(output);
  std::error_code ignored;
  if (fs::equivalent(report, file.path(), ignored))
    throw Failure(kBadUsage, "the report would replace its own capture");
  const Diagnoses diagnoses = diagnose_all(*file);
  const std::string page = make_report(file, diagnoses);
  write_file(report, page);
  if (style == Style::AsJson) return print_json(summary_as_json(file, diagnoses, report));
  print_summary(file, diagnoses);
  print_line("wrote " + report.string() + ", " + byte_size(page.size()));
}

void run_pixel(const std::string& capture_path, const PixelQuery& query, Style style) {
  const CaptureFile file(capture_path);
  const Json history = pixel_history(*file, query);
  if (history["passes"].empty() && history["presents"].empty()) {
    const bool narrowed = query.frame != 0 || query.pass != 0 || query.layer != 0;
    throw Failure(kBadUsage, "no pass in " + file.path().string() + " has the pixel " + std::to_string(query.x) + ", " +
                                 std::to_string(query.y) + (narrowed ? " in the chosen frame, pass and layer" : ""));
  }
  style == Style::AsJson ? print_json(history) : print_pixel_history(history);
}

}  // namespace scoria::tools
