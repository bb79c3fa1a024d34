// The files of SCORIA_DUMP.
#pragma once

#include <string>
#include <string_view>

namespace scoria::jit {

// Whether SCORIA_DUMP is on.
bool dumping();

// `name` in characters that suit a file, and a symbol in a profile.
std::string plain_name(std::string name);

// Warns if the file cannot be written.
void dump_text(const std::string& name, std::string_view extension, std::string_view text);

}  // namespace scoria::jit
