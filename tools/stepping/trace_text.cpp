#include "tools/stepping/trace_text.h"

#include <algorithm>

#include "shader_jit/abi/interface.h"
#include "tools/inspect/field_lookup.h"
#include "tools/inspect/members.h"
#include "tools/stepping/nan_origin.h"

namespace scoria::tools {
namespace {

using spirv::Instruction;
using spv::Op;
namespace slot = jit::slot;

Json to_json(const std::vector<Number>& values) {
  Json list = Json::array();
  for (const Number& number : values) list.push_back(number_to_json(number.letter, number.bytes, number.bits));
  return list;
}

// The steps from `first` up to `end`, which share a source line. An instruction that has none stands alone.
struct Visit {
  size_t first;
  size_t end;
  std::optional<ModuleIndex::Line> line;
};

std::vector<Visit> visits_of(const Trace& trace) {
  std::vector<Visit> visits;
  for (size_t i = 0; i < trace.steps.size(); ++i) {
    const std::optional line = trace.module->line_of(trace.steps[i].word);
    // A loop on one line is a visit for each turn.
    if (visits.empty() || !line || line != visits.back().line ||
        trace.steps[i].word == trace.steps[visits.back().first].word) {
      visits.push_back({i, i, line});
    }
    ++visits.back().end;
  }
  return visits;
}

class Describer {
 public:
  Describer(const Trace& trace, const TraceView& view) : trace_(trace), module_(*trace.module), view_(view) {
    for (size_t i = 0; i < trace.steps.size(); ++i) {
      const Instruction inst = module_.at(trace.steps[i].word);
      if (trace.steps[i].values.size() == 1 && spirv::gives_value(inst.opcode)) givers_[inst[1]].push_back(i);
    }
  }

  Json visit(const Visit& visit) const {
    Json result = place_of(visit.line);
    Json facts = Json::array();
    const bool has_text = visit.line && !module_.source_of(*visit.line).empty();
    for (size_t i = visit.first; i < visit.end; ++i) {
      const Step& step = trace_.steps[i];
      if (view_.instructions || !has_text) result["instructions"].push_back(instruction(step));
      if (!step.access.is_null()) {
        Json& sample = result["samples"].emplace_back(step.access);
        sample["value"] = to_json(step.values);
      }
      Json fact = fact_of(step);
      if (!fact.is_null() && (fact["kind"] != "read" || std::find(facts.begin(), facts.end(), fact) == facts.end()))
        facts.push_back(std::move(fact));
    }
    // An optimiser has removed the variables.
    const bool gives = std::any_of(facts.begin(), facts.end(), [](const Json& fact) { return fact["kind"] != "read"; });
    if (const Step& last = trace_.steps[visit.end - 1];
        !gives && has_text && !last.values.empty() && fact_of(last).is_null()) {
      facts.push_back({{"kind", "gives"}, {"value", to_json(last.values)}});
    }
    result["values"] = std::move(facts);
    return result;
  }

  Json nan(const NanOrigin& origin, size_t visit) const {
    const Step& step = trace_.steps[origin.step];
    Json result = place_of(module_.line_of(step.word));
    result.update(instruction(step));
    result["index"] = visit;
    result["is_written"] = origin.is_written;
    result["operands"] = Json::array();
    for (const auto& [id, giver] : origin.operands) {
      if (giver) result["operands"].push_back(instruction(trace_.steps[*giver]));
    }
    if (const Instruction inst = module_.at(step.word); inst.opcode == Op::OpLoad)
      result["read_from"] = path_of(inst[2], step);
    if (!step.access.is_null()) result["sample"] = step.access;
    return result;
  }

 private:
  Json place_of(const std::optional<ModuleIndex::Line>& line) const {
    if (!line) return Json::object();
    return {{"file", module_.files()[line->file].name}, {"line", line->number}, {"source", module_.source_of(*line)}};
  }

  std::string path_of(spirv::Id pointer, const Step& step) const {
    return module_.path_of(pointer, [&](spirv::Id index) -> std::optional<uint32_t> {
      const auto givers = givers_.find(index);
      if (givers == givers_.end()) return {};
      const auto next = std::ranges::lower_bound(givers->second, static_cast<size_t>(&step - trace_.steps.data()));
      if (next == givers->second.begin()) return {};
      const Number& number = trace_.steps[*std::prev(next)].values[0];
      return number.letter != '?' ? std::optional(static_cast<uint32_t>(number.bits)) : std::nullopt;
    });
  }

  Json instruction(const Step& step) const {
    return {{"word", step.word}, {"text", module_.text_of(step.word)}, {"value", to_json(step.values)}};
  }

  // Null for a step that is only on the way to one of these.
  Json fact_of(const Step& step) const {
    const Instruction inst = module_.at(step.word);
    const auto fact = [&](const char* kind) { return Json{{"kind", kind}, {"value", to_json(step.values)}}; };
    const auto named = [&](const char* kind, spirv::Id pointer) {
      Json result = fact(kind);
      result["name"] = path_of(pointer, step);
      return result;
    };
    switch (inst.opcode) {
      case Op::OpStore:
        return named("write", inst[0]);
      case Op::OpLoad: {
        const Instruction& root = module_.root_of(inst[2]);
        return root.opcode == Op::OpVariable && root.as<spv::StorageClass>(2) != spv::StorageClass::Function
                   ? named("read", inst[2])
                   : Json();
      }
      case Op::OpBranchConditional:
      case Op::OpSwitch:
        return fact("branch");
      case Op::OpReturnValue:
        return fact("return");
      case Op::OpKill:
      case Op::OpTerminateInvocation:
        return fact("discard");
      case Op::OpControlBarrier:
        return fact("barrier");
      default:
        return nullptr;
    }
  }

  const Trace& trace_;
  const ModuleIndex& module_;
  const TraceView& view_;
  std::unordered_map<spirv::Id, std::vector<size_t>> givers_;  // the steps that gave each scalar
};

// Its name, and the slot at which it starts.
std::pair<std::string, uint32_t> port_of(const ModuleIndex& module, uint32_t number) {
  constexpr std::pair<const char*, uint32_t> kBuiltIns[] = {{"CullPrimitive", slot::kCullPrimitive},
                                                            {"PrimitiveShadingRate", slot::kShadingRate},
                                                            {"TessLevelInner", slot::kTessLevelInner},
                                                            {"TessLevelOuter", slot::kTessLevelOuter},
                                                            {"CullDistance", slot::kCullDistance},
                                                            {"ClipDistance", slot::kClipDistance},
                                                            {"PrimitiveId", slot::kPrimitiveId},
                                                            {"ViewportIndex", slot::kViewportIndex},
                                                            {"Layer", slot::kLayer},
                                                            {"PointSize", slot::kPointSize},
                                                            {"Position", slot::kPosition}};
  if (number < slot::kGeneric)
    return *std::ranges::find_if(kBuiltIns, [&](const auto& builtin) { return builtin.second <= number; });
  const uint32_t location = (number - slot::kGeneric) / 4;
  const auto port = module.outputs().find(location);
  const bool is_named = port != module.outputs().end() && !port->second.name.empty();
  return {is_named ? port->second.name : "location " + std::to_string(location), number & ~3u};
}

// Whether the capture saw the same colours. Null if it saw none.
Json agrees_with_capture(const capture::Capture& capture, const Trace& trace) {
  const Invocation& wanted = trace.invocation;
  if (wanted.stage != "fragment" || !wanted.place) return nullptr;
  const capture::Draw& draw = *wanted.command.draw;
  const capture::Pass& pass = capture.pass(draw.pass);
  const capture::FragmentLayout& layout = pass.fragments;
  Json agrees;
  capture.for_each_row(draw.fragments, layout.row_bytes, [&](const uint8_t* row) {
    if (cell<uint16_t>(row, layout.x) != (*wanted.place)[0] || cell<uint16_t>(row, layout.y) != (*wanted.place)[1] ||
        cell<uint16_t>(row, layout.layer) != wanted.layer || cell<uint32_t>(row, layout.instance) != wanted.instance ||
        cell<uint32_t>(row, layout.primitive) != wanted.primitive || (row[layout.flags] & capture::kShaded) == 0 ||
        agrees == true) {
      return;
    }
    agrees = true;
    for (size_t i = 0; i < layout.attachments.size(); ++i) {
      const capture::Attachment& attachment = pass.begin->attachments[i];
      const uint32_t first =
          slot::kGeneric + 4 * FieldLookup(capture.state(draw.state), attachment.slot).word("location");
      for (uint32_t channel = 0; layout.attachments[i].output && channel < 4; ++channel) {
        const auto found = trace.outputs.find({0, first + channel});
        if ((channels_written(draw, attachment) >> channel & 1) == 0 || found == trace.outputs.end()) continue;
        const Number drawn = {found->second.letter, 4,
                              cell<uint32_t>(row, *layout.attachments[i].output + 4 * channel)};
        if (found->second.bits != drawn.bits && !(found->second.is_nan() && drawn.is_nan())) agrees = false;
      }
    }
  });
  return agrees;
}

constexpr int kDigits = 7;
constexpr std::string_view kIndent = "          ";

void print_detail(const std::string& text) { print_line(std::string(kIndent) + text); }

void print_instruction(const Json& inst) {
  print_detail(text_of(inst["text"]) + (inst["value"].empty() ? "" : "  ->  " + text_of(inst["value"], kDigits)));
}

void print_sample(const Json& sample) {
  const std::string name = sample.value("name", "");
  print_detail((!name.empty()            ? '"' + name + '"'
                : sample.contains("set") ? "set " + text_of(sample["set"]) + ", binding " + text_of(sample["binding"])
                                         : "an image") +
               " at " + text_of(sample["coordinates"], kDigits) + ", level " + text_of(sample["level"]) +
               (sample.contains("reference") ? ", against " + text_of(sample["reference"], kDigits) : "") +
               (sample.contains("value") ? ": " + text_of(sample["value"], kDigits) : ""));
  for (const Json& texel : sample["texels"]) {
    print_detail("  level " + text_of(texel["level"]) + ", texel " + text_of(texel["x"]) + ", " + text_of(texel["y"]) +
                 (texel["layer"] != 0 ? ", " + text_of(texel["layer"]) : "") +
                 (texel.contains("value") ? " holds " + text_of(texel["value"]) : " lies outside"));
  }
}

void print_fact(const Json& fact) {
  const std::string kind = fact["kind"];
  const std::string value = text_of(fact["value"], kDigits);
  print_detail(kind == "write"    ? text_of(fact["name"]) + " = " + value
               : kind == "read"   ? text_of(fact["name"]) + " is " + value
               : kind == "branch" ? "branches on " + value
               : kind == "return" ? "returns " + value
               : kind == "gives"  ? "gives " + value
                                  : kind);
}

void print_place(const Json& line, std::string& file) {
  if (!line.contains("line")) return;
  if (const std::string name = line["file"]; std::exchange(file, name) != name) print_line(name);
  const std::string number = text_of(line["line"]);
  std::string source = line["source"];
  std::ranges::replace(source, '\t', ' ');
  print_line(std::string(6 - std::min<size_t>(number.size(), 6), ' ') + number + "  " + source);
}

void print_lines(const Json& trace) {
  std::string file;
  for (const Json& line : trace["lines"]) {
    print_place(line, file);
    for (const Json& inst : line.value("instructions", Json::array())) print_instruction(inst);
    for (const Json& sample : line.value("samples", Json::array())) print_sample(sample);
    if (line.contains("line")) std::for_each(line["values"].begin(), line["values"].end(), print_fact);
  }
  if (const uint64_t first = trace["first"]; trace["lines"].size() != trace["line_count"]) {
    print_line("these are " + grouped(trace["lines"].size()) + " of " + counted(trace["line_count"], "line") +
               ", from number " + std::to_string(first) + "; see --first and --count");
  }
  if (trace["is_cut"] == true) print_line("the shader goes on, past what a trace can hold");
}

void print_nan(const Json& nan) {
  if (nan.is_null()) return print_line("it has no NaN");
  print_line(nan.contains("read_from") ? "the NaN is already in " + text_of(nan["read_from"]) + ", which is read here:"
             : nan["is_written"] == true ? "the NaN that it writes is made here:"
                                         : "it writes no NaN, and makes its first here:");
  std::string file;
  print_place(nan, file);
  for (const Json& operand : nan["operands"]) print_instruction(operand);
  print_instruction(nan);
  if (nan.contains("sample")) print_sample(nan["sample"]);
}

}  // namespace

Json describe_outputs(const ModuleIndex& module, const std::map<std::pair<uint32_t, uint32_t>, Number>& outputs) {
  Json result = Json::array();
  std::pair<uint32_t, uint32_t> last = {0, UINT32_MAX};
  for (const auto& [place, number] : outputs) {
    const auto [element, at] = place;
    const auto [name, first] = port_of(module, at);
    if (std::exchange(last, {element, first}) != std::pair(element, first)) {
      result.push_back({{"name", name}, {"element", element}, {"value", Json::array()}});
    }
    const auto port = at >= slot::kGeneric ? module.outputs().find((at - slot::kGeneric) / 4) : module.outputs().end();
    if (at >= slot::kGeneric) result.back()["location"] = (at - slot::kGeneric) / 4;
    const bool is_unsigned = number.letter == 'i' && port != module.outputs().end() && port->second.letter == 'u';
    result.back()["value"][at - first] = number_to_json(is_unsigned ? 'u' : number.letter, 4, number.bits);
  }
  return result;
}

Json describe_trace(const capture::Capture& capture, const Trace& trace, const TraceView& view) {
  const Invocation& invocation = trace.invocation;
  const Describer describer(trace, view);
  const std::vector<Visit> visits = visits_of(trace);
  const std::optional origin = find_nan_origin(trace);
  const size_t nan_visit =
      origin ? std::ranges::upper_bound(visits, origin->step, {}, &Visit::first) - visits.begin() - 1 : 0;
  const size_t first =
      std::min<size_t>(view.first.value_or(nan_visit < view.count ? 0 : nan_visit - view.count / 2), visits.size());
  Json lines = Json::array();
  for (size_t i = first; i < visits.size() && i - first < view.count; ++i) lines.push_back(describer.visit(visits[i]));
  Json result = {{invocation.command.name.type, invocation.command.name.id},
                 {"title", invocation.command.title() + ": " + invocation.text()},
                 {"stage", invocation.stage},
                 {"shader", invocation.shader}};
  result.update(invocation.json());
  result.update({{"first", first},
                 {"line_count", visits.size()},
                 {"is_cut", trace.is_cut},
                 {"lines", std::move(lines)},
                 {"outputs", describe_outputs(*trace.module, trace.outputs)},
                 {"agrees_with_capture", agrees_with_capture(capture, trace)},
                 {"nan", origin ? describer.nan(*origin, nan_visit) : Json()}});
  return result;
}

void print_trace(const Json& trace, bool only_nan) {
  print_line(text_of(trace["title"]));
  if (!only_nan) print_lines(trace);
  if (only_nan || !trace["nan"].is_null()) print_nan(trace["nan"]);
  if (!trace["outputs"].empty()) print_line("outputs");
  const bool has_elements = trace["stage"] == "mesh" || trace["stage"] == "tessellation control";
  for (const Json& output : trace["outputs"]) {
    print_detail(text_of(output["name"]) + (has_elements ? "[" + text_of(output["element"]) + "]" : "") + " = " +
                 text_of(output["value"], kDigits));
  }
  if (trace["agrees_with_capture"] == false) {
    print_line(
        "these are not the values that were drawn: the shader depends on other fragments, or on something that a "
        "capture does not hold");
  }
}

}  // namespace scoria::tools
