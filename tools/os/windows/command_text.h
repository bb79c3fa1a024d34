// A Windows program gets one line, and splits it into arguments itself.
#pragma once

#include <span>
#include <string>

namespace scoria::tools {

// The line that the C libraries split into these words.
std::string command_text(std::span<const std::string> words);

// The same for a batch file, which cmd.exe reads by other rules. Throws Failure for a word that it would change.
std::string batch_text(std::span<const std::string> words);

}  // namespace scoria::tools
