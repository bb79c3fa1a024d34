// One thing that a check has found, and its way to standard error, the debug messengers and SCORIA_FINDINGS.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "icd/observers/draw_place.h"

namespace scoria::icd {

// One invocation at one line.
struct ShaderPlace {
  const char* stage = nullptr;  // null: no shader is concerned
  uint32_t shader = 0;          // the start of its hash
  std::string invocation;
  std::string file;   // as the program gave it
  uint32_t line = 0;  // without a file: the SPIR-V word, or 0
  std::string variable = {};
};

struct Finding {
  const char* check = "";    // its name in docs/checks.md
  std::string message = {};  // already printable()
  std::string value = {};
  std::string bound = {};
  std::string vuid = {};
  std::vector<NamedObject> objects = {};  // those at fault
  ShaderPlace shader = {};
  DrawPlace place = {};
};

// Such as "surface.frag:20", "SPIR-V word 312" or nothing.
std::string describe_line(std::string_view file, uint32_t line);
// Such as `image "sky"`, or "an image" if it has no name.
std::string describe_object(const NamedObject& object);

// `id` names the place for good, and `count` is how often it has been met so far.
void publish_finding(Device& device, const Finding& finding, uint64_t id, uint64_t count);
// For a place that has been met again since it was published.
void publish_total(const Finding& finding, uint64_t id, uint64_t count);
// What one invocation printed.
void publish_print(Device& device, const std::string& text, const ShaderPlace& shader, const DrawPlace& place);

}  // namespace scoria::icd
