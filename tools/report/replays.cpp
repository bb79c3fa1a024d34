#include "tools/report/replays.h"

#include "core/common/error.h"
#include "tools/exit_code.h"
#include "tools/inspect/field_lookup.h"
#include "tools/inspect/vertices.h"
#include "tools/stepping/trace_text.h"

namespace scoria::tools {
namespace {

constexpr size_t kMaxDrawsWithVertices = 500;
constexpr uint32_t kVertices = 24;
constexpr size_t kMaxTracesOfPixel = 32;
constexpr size_t kMaxTracesOfNan = 8;
// A capture with no more commands than this gets an example of each.
constexpr size_t kFewCommands = 16;

std::vector<StepQuery> queries_of_pixel(const capture::Capture& capture, const std::array<uint32_t, 3>& pixel) {
  std::vector<StepQuery> queries;
  for (size_t i = capture.draws().size(); i-- != 0 && queries.size() < kMaxTracesOfPixel;) {
    const capture::Draw& draw = *capture.draws()[i];
    if (draw.outputs != 0 && capture::contains(draw.bounds, pixel[0], pixel[1]))
      queries.push_back({.command = {{"draw", draw.id}}, .pixel = pixel});
  }
  return queries;
}

// The written fragment that is nearest to the middle of the draw's bounds.
std::optional<StepQuery> query_of_example(const capture::Capture& capture, const capture::Draw& draw) {
  const capture::FragmentLayout& layout = capture.pass(draw.pass).fragments;
  std::optional<std::array<int64_t, 4>> best;
  capture.for_each_row(draw.fragments, layout.row_bytes, [&](const uint8_t* row) {
    const int64_t x = cell<uint16_t>(row, layout.x);
    const int64_t y = cell<uint16_t>(row, layout.y);
    const std::array found = {
        std::abs(x - draw.bounds[0] - draw.bounds[2] / 2) + std::abs(y - draw.bounds[1] - draw.bounds[3] / 2),
        int64_t{cell<uint16_t>(row, layout.layer)}, y, x};
    if (cell<capture::Fate>(row, layout.fate) == capture::Fate::Written && (!best || found < *best)) best = found;
  });
  if (!best) return {};
  return StepQuery{.command = {{"draw", draw.id}},
                   .pixel = {{static_cast<uint32_t>((*best)[3]), static_cast<uint32_t>((*best)[2]), 0}},
                   .layer = static_cast<uint32_t>((*best)[1])};
}

std::vector<StepQuery> usual_queries(const capture::Capture& capture, const std::map<uint32_t, Json>& vertices) {
  std::vector<StepQuery> queries;
  for (const capture::Draw* draw : capture.draws()) {
    const bool has_nan = draw->counts.written_nan != 0 || draw->counts.clipped_not_finite != 0;
    if (has_nan && queries.size() < kMaxTracesOfNan) queries.push_back({.command = {{"draw", draw->id}}, .nan = true});
  }
  if (capture.draws().size() + capture.dispatches().size() > kFewCommands) return queries;
  for (const capture::Draw* draw : capture.draws()) {
    if (const std::optional query = query_of_example(capture, *draw)) queries.push_back(*query);
    const auto own = vertices.find(draw->id);
    if (own == vertices.end() || own->second["rows"].empty() || !own->second["rows"][0].contains("vertex")) continue;
    queries.push_back({.command = {{"draw", draw->id}}, .vertex = own->second["rows"][0]["vertex"].get<uint32_t>()});
  }
  for (const capture::Dispatch* dispatch : capture.dispatches())
    queries.push_back({.command = {{"dispatch", dispatch->id}}});
  return queries;
}

}  // namespace

Replays replay_for_report(const capture::Capture& capture, Modules& modules, const ReportOptions& options) {
  Replays result;
  if (options.trace != nullptr) result.traces.push_back(*options.trace);
  result.asked_traces = result.traces.size();
  if (!options.replays) return result;
  Replay replay(capture, modules);
  for (const capture::Draw* draw : capture.draws().first(std::min(capture.draws().size(), kMaxDrawsWithVertices))) {
    Json vertices = describe_vertices(capture, replay, command_of(*draw), std::nullopt, {0, kVertices});
    if (!vertices.is_null()) result.vertices[draw->id] = std::move(vertices);
  }
  const auto add = [&](const std::vector<StepQuery>& queries) {
    for (const StepQuery& query : queries) {
      try {
        Json trace = describe_trace(capture, trace_invocation(replay, choose_invocation(capture, query)), {});
        const auto is_same = [&](const Json& other) { return other["title"] == trace["title"]; };
        if (std::ranges::none_of(result.traces, is_same)) result.traces.push_back(std::move(trace));
      } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): the page offers the command, which gives the reason
      }
    }
  };
  if (options.pixel) add(queries_of_pixel(capture, *options.pixel));
  result.asked_traces = result.traces.size();
  add(usual_queries(capture, result.vertices));
  return result;
}

}  // namespace scoria::tools
