#include "tools/compare/witness.h"

#include <algorithm>

#include "tools/exit_code.h"
#include "tools/inspect/members.h"
#include "tools/stepping/tracer.h"

namespace scoria::tools {
namespace {

constexpr size_t kMaxReads = 4;

Trace trace_of(Run& run, const capture::Draw& draw, const std::array<uint32_t, 3>& pixel) {
  Replay replay(run.capture, run.modules);
  return trace_invocation(
      replay, choose_invocation(run.capture, {.command = {{"draw", draw.id}}, .pixel = pixel, .layer = pixel[2]}));
}

Json values_of(const Step& step) {
  Json list = Json::array();
  for (const Number& number : step.values) list.push_back(number_to_json(number.letter, number.bytes, number.bits));
  return list;
}

// Null unless the step brings a value in from outside. A sample at another place only follows from an earlier
// difference.
Json source_of(const ModuleIndex& module, const Step& step, const Step& other) {
  if (step.access.contains("set") && step.access["coordinates"] == other.access.value("coordinates", Json())) {
    const ModuleIndex::Variable* const variable = module.variable(step.access["set"], step.access["binding"]);
    return {{"name", "a sample" + (variable != nullptr && !variable->name.empty() ? " of " + variable->name : "")},
            {"set", step.access["set"]},
            {"binding", step.access["binding"]}};
  }
  const spirv::Instruction inst = module.at(step.word);
  if (inst.opcode != spv::Op::OpLoad) return nullptr;
  const spirv::Instruction& root = module.root_of(inst[2]);
  using enum spv::StorageClass;
  if (root.opcode != spv::Op::OpVariable || root.as<spv::StorageClass>(2) == Function ||
      root.as<spv::StorageClass>(2) == Private || root.as<spv::StorageClass>(2) == Output) {
    return nullptr;
  }
  Json source = {{"name", module.path_of(inst[2], [](spirv::Id) { return std::optional<uint32_t>(); })}};
  const auto variable = std::ranges::find(module.variables(), root[1], &ModuleIndex::Variable::id);
  if (variable != module.variables().end()) source.update({{"set", variable->set}, {"binding", variable->binding}});
  return source;
}

}  // namespace

Json differing_reads(Run& first, const capture::Draw& in_first, Run& second, const capture::Draw& in_second,
                     const std::array<uint32_t, 3>& pixel) {
  Json reads = Json::array();
  try {
    const Trace before = trace_of(first, in_first, pixel);
    const Trace after = trace_of(second, in_second, pixel);
    if (!std::ranges::equal(before.module->words(), after.module->words())) return reads;
    for (size_t i = 0; i < std::min(before.steps.size(), after.steps.size()) &&
                       before.steps[i].word == after.steps[i].word && reads.size() < kMaxReads;
         ++i) {
      const std::array values = {values_of(before.steps[i]), values_of(after.steps[i])};
      Json read = values[0] != values[1] ? source_of(*before.module, before.steps[i], after.steps[i]) : Json();
      if (read.is_null()) continue;
      read.update({{"first", values[0]}, {"second", values[1]}});
      if (std::find(reads.begin(), reads.end(), read) == reads.end()) reads.push_back(std::move(read));
    }
  } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): only one of the draws reaches the pixel, or an input is
                              // missing
  }
  return reads;
}

}  // namespace scoria::tools
