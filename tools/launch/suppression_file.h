// The user's file of findings that are not to be reported.
#pragma once

#include <span>
#include <string>

#include "tools/files.h"

namespace scoria::tools {

// Returns its text. Throws Failure if it cannot be read, or a line of it is wrong.
std::string read_suppressions(const fs::path& path);
// Makes the file if there is none, and appends the lines that it lacks, sorted. Returns how many those are.
size_t add_suppressions(const fs::path& path, std::span<const std::string> lines);

}  // namespace scoria::tools
