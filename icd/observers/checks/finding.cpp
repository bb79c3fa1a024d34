#include "icd/observers/checks/finding.h"

#include "core/base/printable.h"
#include "core/os/process.h"
#include "icd/observers/checks/findings_file.h"
#include "icd/observers/messenger.h"

namespace scoria::icd {
namespace {

std::string times(uint64_t count) { return count == 1 ? "once" : std::to_string(count) + " times"; }

std::string describe_shader(const ShaderPlace& shader) {
  const std::string line = describe_line(shader.file, shader.line);
  return (line.empty() ? "" : line + ", ") + shader.stage + " shader " + hex_id(shader.shader) +
         (shader.invocation.empty() ? "" : ", " + shader.invocation);
}

std::vector<NamedObject> objects_of(const Finding& finding) {
  std::vector<NamedObject> objects = finding.objects;
  objects.insert(objects.end(), finding.place.objects.begin(), finding.place.objects.end());
  return objects;
}

std::string describe(const Finding& finding, uint64_t count) {
  std::string text = std::string(finding.check) + ": " + finding.message;
  if (finding.shader.stage) text += "\n  at " + describe_shader(finding.shader);
  if (finding.place.position.submit != 0)
    text += "\n  in " + describe_position(finding.place.position, finding.place.action);
  const char* separator = "\n  labels: ";
  for (const Label& label : finding.place.labels) text += std::exchange(separator, " > ") + quote(label.name);
  separator = "\n  objects: ";
  for (const NamedObject& object : objects_of(finding)) {
    if (!object.name.empty()) text += std::exchange(separator, ", ") + describe_object(object);
  }
  if (!finding.vuid.empty()) text += "\n  rule: " + finding.vuid;
  return text + "\n  count: " + std::to_string(count);
}

}  // namespace

std::string describe_line(std::string_view file, uint32_t line) {
  if (!file.empty()) return printable(file) + ":" + std::to_string(line);
  return line != 0 ? "SPIR-V word " + std::to_string(line) : "";
}

std::string describe_object(const NamedObject& object) {
  const std::string type = object_type_name(object.type);
  if (!object.name.empty()) return type + " " + quote(object.name);
  return (object.type == VK_OBJECT_TYPE_DEVICE_MEMORY ? "" : type[0] == 'i' || type[0] == 'a' ? "an " : "a ") + type;
}

void publish_finding(Device& device, const Finding& finding, uint64_t id, uint64_t count) {
  const std::string text = describe(finding, count);
  write_error_text("scoria: error: " + text + "\n");
  append_finding(finding, objects_of(finding), text, id, count);
  const std::string name = finding.vuid.empty() ? std::string("Scoria-") + finding.check : finding.vuid;
  send_message(device, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
               name.c_str(), text.c_str(), finding.place, objects_of(finding));
}

void publish_total(const Finding& finding, uint64_t id, uint64_t count) {
  const std::string place = finding.shader.stage ? describe_line(finding.shader.file, finding.shader.line) : "";
  write_error_text(std::string("scoria: error: ") + finding.check + ": " + times(count) + " in all" +
                   (place.empty() ? "" : " at " + place) + ": " + finding.message + "\n");
  append_total(id, count);
}

void publish_print(Device& device, const std::string& text, const ShaderPlace& shader, const DrawPlace& place) {
  std::string lines;
  std::string_view rest = text;
  do {
    const size_t length = std::min(rest.find('\n'), rest.size());
    lines += "scoria: printf: " + printable(rest.substr(0, length)) + "\n";
    rest.remove_prefix(std::min(length + 1, rest.size()));
  } while (!rest.empty());
  write_error_text(lines);
  append_print(text, shader, place);
  send_message(device, VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
               VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
               "Scoria-DEBUG-PRINTF", text.c_str(), place, place.objects);
}

}  // namespace scoria::icd
