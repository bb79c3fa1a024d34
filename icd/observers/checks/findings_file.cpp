#include "icd/observers/checks/findings_file.h"

#include <atomic>
#include <cerrno>
#include <nlohmann/json.hpp>
#include <system_error>

#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/base/printable.h"
#include "core/base/settings.h"
#include "core/os/file.h"
#include "core/os/process.h"
#include "icd/observers/checks/patterns.h"

namespace scoria::icd {
namespace {

using Json = nlohmann::json;

constexpr int kVersion = 1;

bool is_wanted() { return !settings().findings_file.empty(); }
std::string id_text(uint64_t id) { return Hash128{id, id}.hex().substr(0, 16); }

void append(const char* type, Json& line) {
  line["version"] = kVersion;
  line["type"] = type;
  line["pid"] = process_id();
  const std::string text = line.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
  const std::string& path = settings().findings_file;
  if (const File file(path, File::Mode::Append); file.is_open() && file.append(text)) return;
  const int error = errno;
  static std::atomic_flag complained;
  if (complained.test_and_set()) return;
  log_message(LogLevel::Error, "SCORIA_FINDINGS=%s cannot be written: %s", printable(path).c_str(),
              std::generic_category().message(error).c_str());
}

void set_if_given(Json& line, const char* key, const std::string& text) {
  if (!text.empty()) line[key] = text;
}

void add_places(Json& line, const ShaderPlace& shader, const DrawPlace& place) {
  if (shader.stage) line["stage"] = shader.stage;
  set_if_given(line, "invocation", shader.invocation);
  set_if_given(line, "file", shader.file);
  if (shader.line != 0) line[shader.file.empty() ? "word" : "line"] = shader.line;

  const Position& position = place.position;
  if (position.submit == 0) return;
  Json& where = line["place"];
  where["submit"] = position.submit;
  where["command_buffer"] = position.command_buffer;
  if (place.action != Action::Other) where["command"] = position.command;
  if (is_dispatch(place.action)) where["dispatch"] = position.dispatch;
  if (place.action == Action::Draw) {
    where["pass"] = position.pass;
    where["draw"] = position.draw;
  }
  Json& labels = where["labels"] = Json::array();
  for (const Label& label : place.labels) labels.push_back(label.name);
}

}  // namespace

void append_finding(const Finding& finding, std::span<const NamedObject> objects, const std::string& text, uint64_t id,
                    uint64_t count) {
  if (!is_wanted()) return;
  Json line;
  line["id"] = id_text(id);
  line["check"] = finding.check;
  line["message"] = finding.message;
  line["count"] = count;
  line["text"] = text;
  line["suppression"] = pattern_of(finding).line();
  set_if_given(line, "value", finding.value);
  set_if_given(line, "bound", finding.bound);
  set_if_given(line, "vuid", finding.vuid);
  add_places(line, finding.shader, finding.place);
  Json& named = line["objects"] = Json::array();
  for (const NamedObject& object : objects) {
    if (object.name.empty()) continue;
    Json& entry = named.emplace_back();
    entry["type"] = object_type_name(object.type);
    entry["name"] = object.name;
  }
  append("finding", line);
}

void append_total(uint64_t id, uint64_t count) {
  if (!is_wanted()) return;
  Json line;
  line["id"] = id_text(id);
  line["count"] = count;
  append("total", line);
}

void append_print(const std::string& text, const ShaderPlace& shader, const DrawPlace& place) {
  if (!is_wanted()) return;
  Json line;
  line["text"] = text;
  add_places(line, shader, place);
  append("printf", line);
}

}  // namespace scoria::icd
