// Tries libraries in a process of their own, since a broken one can crash. A failure comes back as {"error": ...}.
#pragma once

#include <string>
#include <vector>

#include "tools/output.h"

namespace scoria::tools {

// The version of a loader or a driver, and the names of its devices.
Json probe_library(const std::string& path);
// The name and version of the OpenGL that `scoria run --opengl` gives.
Json probe_zink();

// The first argument of a command that was started only to be such a process.
inline constexpr const char* kProbeArgument = "--probe";
int answer_probe(const std::vector<std::string>& arguments) noexcept;

}  // namespace scoria::tools
