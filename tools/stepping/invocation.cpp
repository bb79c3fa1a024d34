#include "tools/stepping/invocation.h"

#include <map>
#include <nlohmann/json.hpp>
#include <ranges>

#include "tools/exit_code.h"
#include "tools/inspect/field_lookup.h"

namespace scoria::tools {
namespace {

struct Fragment {
  uint32_t instance;
  uint32_t primitive;
  bool written;
  uint32_t sample;
  uint32_t repeats = 0;
};

std::string pixel_text(const std::array<uint32_t, 3>& pixel) {
  return std::to_string(pixel[0]) + ", " + std::to_string(pixel[1]);
}

// The last that was written, or else the last.
std::optional<Fragment> fragment_at(const capture::Capture& capture, const capture::Draw& draw,
                                    const StepQuery& query) {
  const auto [x, y, unused] = query.pixel.value_or(std::array<uint32_t, 3>());
  std::optional<Fragment> last;
  if (!capture::contains(draw.bounds, x, y)) return last;
  const capture::FragmentLayout& layout = capture.pass(draw.pass).fragments;
  std::map<std::pair<uint32_t, uint32_t>, Fragment> seen;
  capture.for_each_row(draw.fragments, layout.row_bytes, [&, x = x, y = y](const uint8_t* row) {
    if (cell<uint16_t>(row, layout.x) != x || cell<uint16_t>(row, layout.y) != y ||
        cell<uint16_t>(row, layout.layer) != query.layer)
      return;
    Fragment found = {cell<uint32_t>(row, layout.instance), cell<uint32_t>(row, layout.primitive),
                      cell<capture::Fate>(row, layout.fate) == capture::Fate::Written, row[layout.sample]};
    if (const auto earlier = seen.find({found.instance, found.primitive}); earlier != seen.end()) {
      found.repeats = earlier->second.repeats + (found.sample <= earlier->second.sample ? 1 : 0);
    }
    seen.insert_or_assign({found.instance, found.primitive}, found);
    const bool fits = query.instance.value_or(found.instance) == found.instance &&
                      query.primitive.value_or(found.primitive) == found.primitive;
    if (fits && (found.written || !last || !last->written)) last = found;
  });
  return last;
}

Command choose_command(const capture::Capture& capture, const StepQuery& query) {
  if (query.command) return find_command(capture, *query.command);
  const std::span draws = capture.draws();
  if (query.pixel) {
    for (size_t i = draws.size(); i-- != 0;) {
      const std::optional found = draws[i]->outputs != 0 ? fragment_at(capture, *draws[i], query) : std::nullopt;
      if (found && found->written) return command_of(*draws[i]);
    }
    throw Failure(kBadUsage, "no draw writes a colour at " + pixel_text(*query.pixel) + "; name one with --draw");
  }
  if (!query.nan) throw Failure(kBadUsage, "name a command with --draw or --dispatch, or give --pixel or --nan");
  for (const capture::Draw* draw : draws) {
    if (draw->counts.written_nan != 0 || draw->counts.clipped_not_finite != 0) return command_of(*draw);
  }
  throw Failure(kNegative,
                "no draw writes a NaN, or has one in a position; to search a dispatch, name it with --dispatch");
}

std::string choose_stage(const capture::Capture& capture, const Command& command, const StepQuery& query) {
  if (!query.stage.empty()) return query.stage;
  if (command.draw == nullptr) return "compute";
  if (query.pixel) return "fragment";
  if (query.vertex) return "vertex";
  const bool has_mesh = shader_of(capture, command, "mesh") != 0;
  if (query.invocation && has_mesh) return "mesh";
  if (query.nan) return command.draw->counts.written_nan != 0 ? "fragment" : has_mesh ? "mesh" : "vertex";
  throw Failure(kBadUsage, "say what to follow, with --pixel, --vertex, --nan, or --stage and --invocation");
}

void choose_fragment(const capture::Capture& capture, StepQuery query, Invocation& chosen) {
  const capture::Draw& draw = *chosen.command.draw;
  if (!query.pixel && query.nan) {
    if (draw.counts.written_nan == 0) throw Failure(kNegative, chosen.command.name.text() + " writes no NaN");
    query.pixel = draw.evidence.first_nan;
    chosen.layer = query.layer = draw.evidence.first_nan[2];
  }
  if (!query.pixel) throw Failure(kBadUsage, "name a fragment with --pixel");
  chosen.place = {(*query.pixel)[0], (*query.pixel)[1], 0};
  if (draw.left_out && query.primitive) return;
  if (draw.left_out) {
    throw Failure(kBadFile, "the size limit left the fragments of " + chosen.command.name.text() +
                                " out; give --primitive, or capture again with a larger --max-mb");
  }
  const std::optional found = fragment_at(capture, draw, query);
  if (!found)
    throw Failure(kBadUsage, chosen.command.name.text() + " has no such fragment at " + pixel_text(*query.pixel));
  chosen.instance = found->instance;
  chosen.primitive = found->primitive;
  chosen.repeats = found->repeats;
}

}  // namespace

std::string Invocation::text() const {
  const std::array at = place.value_or(std::array<uint32_t, 3>());
  const std::string of_instance = instance != 0 ? " of instance " + std::to_string(instance) : "";
  const std::string of_primitive = " of primitive " + std::to_string(primitive);
  if (stage == "fragment") {
    return "the fragment at " + pixel_text(at) + (layer != 0 ? " in layer " + std::to_string(layer) : "") +
           of_primitive + of_instance;
  }
  if (stage == "vertex") return "vertex " + std::to_string(at[0]) + of_instance;
  if (is_in_workgroup()) return stage + " invocation " + pixel_text(at) + ", " + std::to_string(at[2]);
  return stage + " invocation " + std::to_string(at[0] + nth) + of_primitive;
}

Json Invocation::json() const {
  const std::array at = place.value_or(std::array<uint32_t, 3>());
  if (stage == "fragment")
    return {{"pixel", {at[0], at[1]}}, {"layer", layer}, {"instance", instance}, {"primitive", primitive}};
  if (stage == "vertex") return {{"vertex", at[0]}, {"instance", instance}};
  if (is_in_workgroup()) return {{"invocation", at}};
  return {{"invocation", at[0]}, {"primitive", primitive}};
}

Invocation choose_invocation(const capture::Capture& capture, const StepQuery& query) {
  const Command command = choose_command(capture, query);
  Invocation chosen = {command, choose_stage(capture, command, query)};
  chosen.shader = shader_of(capture, command, chosen.stage);
  if (chosen.shader == 0) throw Failure(kBadUsage, command.name.text() + " has no " + chosen.stage + " shader");
  if ((command.draw == nullptr) != (chosen.stage == "compute"))
    throw Failure(kBadFile, "the capture is damaged: a shader has the wrong stage");
  chosen.layer = query.layer;
  chosen.nth = query.nth;
  chosen.primitive = query.primitive.value_or(0);
  if (command.draw != nullptr)
    chosen.instance = query.instance.value_or(FieldLookup(command.draw->parameters).word("firstInstance"));
  if (chosen.stage == "fragment") {
    choose_fragment(capture, query, chosen);
  } else if (query.vertex && chosen.stage == "vertex") {
    chosen.place = {*query.vertex, 0, 0};
  } else if (query.invocation || !query.nan) {
    chosen.place = query.invocation.value_or(std::array<uint32_t, 3>());
  }
  return chosen;
}

}  // namespace scoria::tools
