// `scoria inputs`: what a command read and wrote.
#pragma once

#include <optional>
#include <string>

#include "tools/inspect/vertices.h"

namespace scoria::tools {

struct InputsQuery {
  CommandName command;
  Stretch stretch = {};  // of vertices, and of the elements of a buffer's last array
  std::optional<uint32_t> instance = {};
  std::string folder = {};  // to save the contents in; empty: none
};

// As `scoria inputs --json` prints it.
Json describe_inputs(const capture::Capture& capture, const InputsQuery& query);
void print_inputs(const Json& inputs);

// Such as `texture albedo (set 0, binding 2)`.
std::string title_of(const capture::Binding& binding, const ModuleIndex::Variable* variable);
// Such as "64 x 64, R8G8B8A8_UNORM".
std::string shape_of(const capture::Image& image);
// As the first of the command's shaders to declare them does. Null if none does.
const ModuleIndex::Variable* push_constants_of(Modules& modules, const Command& command);

}  // namespace scoria::tools
