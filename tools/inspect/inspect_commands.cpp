#include "tools/inspect/inspect_commands.h"

#include <nlohmann/json.hpp>

#include "shader_jit/abi/stage_name.h"
#include "tools/exit_code.h"
#include "tools/inspect/capture_file.h"
#include "tools/report/report.h"
#include "tools/shaders/shader_listing.h"

namespace scoria::tools {
namespace {

constexpr size_t kMaxDiagnosesShown = 20;

void print_summary(const CaptureFile& file, const Diagnoses& diagnoses) {
  print_line(describe_size(file));
  for (const capture::Event& event : file->events()) {
    if (const auto* note = std::get_if<capture::Note>(&event)) print_line("note: " + note->text);
  }
  const std::vector<uint32_t> ranked = by_likelihood(diagnoses);
  const auto likely = static_cast<size_t>(
      std::ranges::count_if(diagnoses, [](const auto& entry) { return entry.second.likely_mistake; }));
  const size_t shown = ranked.size() <= kMaxDiagnosesShown ? ranked.size() : std::min(likely, kMaxDiagnosesShown);
  for (const uint32_t id : std::span(ranked).first(shown))
    print_line(sentence_of(*file->draws()[id - 1], diagnoses.at(id)));
  if (shown == ranked.size()) return;
  print_line((shown != 0 ? "and " : "") + counted(ranked.size() - shown, shown != 0 ? "more draw" : "draw") +
             " with a diagnosis" +
             (shown < likely ? ""
              : shown != 0   ? " that repeats these or is likely harmless"
                             : " that is likely harmless") +
             "; --json lists them all");
}

// Returns the lines that say what was written.
std::vector<std::string> write_report(const CaptureFile& file, const Diagnoses& diagnoses,
                                      const ReportOptions& options) {
  std::error_code ignored;
  if (fs::equivalent(options.output, file.path(), ignored))
    throw Failure(kBadUsage, "the report would replace its own capture");
  const Page page = make_report(file, diagnoses, options);
  write_file(options.output, page.html);
  std::vector<std::string> lines;
  if (!page.omissions.empty()) lines.push_back("note: " + page.omissions);
  lines.push_back("wrote " + options.output + ", " + byte_size(page.html.size()));
  return lines;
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

void run_report(const std::string& capture_path, const ReportOptions& options, Style style) {
  const CaptureFile file(capture_path);
  ReportOptions chosen = options;
  if (chosen.output.empty()) chosen.output = (file.path().parent_path() / "report.html").string();
  const Diagnoses diagnoses = diagnose_all(*file);
  const std::vector<std::string> lines = write_report(file, diagnoses, chosen);
  if (style == Style::AsJson) return print_json(summary_as_json(file, diagnoses, chosen.output));
  print_summary(file, diagnoses);
  for (const std::string& line : lines) print_line(line);
}

void run_inputs(const std::string& capture_path, const InputsQuery& query, Style style) {
  const CaptureFile file(capture_path);
  const Json inputs = describe_inputs(*file, query);
  style == Style::AsJson ? print_json(inputs) : print_inputs(inputs);
}

void run_step(const std::string& capture_path, const StepOptions& options, ReportOptions report, Style style) {
  const CaptureFile file(capture_path);
  StepQuery query = options.query;
  if (!options.stage.empty()) query.stage = jit::stage_name(stage_of_extension(options.stage));
  Modules modules(*file);
  Replay replay(*file, modules);
  const Json trace = describe_trace(*file, trace_invocation(replay, choose_invocation(*file, query)), options.view);
  if (!report.output.empty()) {
    report.trace = &trace;
    for (const std::string& line : write_report(file, diagnose_all(*file), report)) print_remark(line);
  }
  style == Style::AsJson ? print_json(trace) : print_trace(trace, query.nan);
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
