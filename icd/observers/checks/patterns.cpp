#include "icd/observers/checks/patterns.h"

#include <filesystem>
#include <fstream>
#include <sstream>

#include "core/base/log.h"
#include "core/base/printable.h"
#include "core/base/settings.h"

namespace scoria::icd {
namespace {

Suppressions load_suppressions() {
  const std::string& path = settings().suppressions_file;
  if (path.empty()) return {};
  const std::ifstream file(std::filesystem::path(path), std::ios::binary);
  std::ostringstream text;
  text << file.rdbuf();
  Suppressions suppressions(text.str());
  if (!file.is_open()) log_message(LogLevel::Error, "SCORIA_SUPPRESSIONS=%s cannot be read", printable(path).c_str());
  for (const std::string& complaint : suppressions.complaints()) {
    log_message(LogLevel::Error, "SCORIA_SUPPRESSIONS=%s: %s", printable(path).c_str(), complaint.c_str());
  }
  return suppressions;
}

Signature facts_of(const Finding& finding) {
  Signature all = {finding.check};
  const auto add = [&](const char* key, const std::string& value) {
    if (!value.empty()) all.facts.emplace_back(key, value);
  };
  const ShaderPlace& shader = finding.shader;
  if (shader.stage) {
    add("stage", shader.stage);
    add("shader", hex_id(shader.shader));
    add("variable", shader.variable);
    add("file", shader.file);
    if (!shader.file.empty()) add("line", std::to_string(shader.line));
  }
  if (finding.place.action != Action::Other) add("command", finding.place.position.command);
  for (const Label& label : finding.place.labels) add("label", label.name);
  for (const auto* objects : {&finding.objects, &finding.place.objects}) {
    for (const NamedObject& object : *objects) add("object", object.name);
  }
  add("rule", finding.vuid);
  add("message", finding.message);
  return all;
}

// Each number becomes a star.
std::string without_numbers(const std::string& text) {
  std::string pattern;
  for (const char c : text) {
    const bool is_digit = c >= '0' && c <= '9';
    if (!is_digit || !pattern.ends_with('*')) pattern += is_digit ? '*' : c;
  }
  return pattern;
}

}  // namespace

// A line moves with each edit, and a shader's id changes with each specialisation, so names come first.
Signature pattern_of(const Finding& finding) {
  const ShaderPlace& shader = finding.shader;
  Signature pattern = {finding.check};
  if (!shader.stage) {
    pattern.facts.emplace_back("message", without_numbers(finding.message));
    return pattern;
  }
  pattern.facts.emplace_back("stage", shader.stage);
  if (!shader.file.empty()) pattern.facts.emplace_back("file", shader.file);
  if (!shader.variable.empty()) pattern.facts.emplace_back("variable", shader.variable);
  if (pattern.facts.size() == 1) pattern.facts.emplace_back("shader", hex_id(shader.shader));
  return pattern;
}

bool is_suppressed(const Finding& finding) {
  // Never destroyed: a queue may still run while the process exits.
  static const auto* const suppressions = new Suppressions(load_suppressions());
  return suppressions->matches(facts_of(finding));
}

}  // namespace scoria::icd
