// Runs a program so that whoever started this command cannot tell it from the program itself.
#pragma once

#include <string>
#include <vector>

namespace scoria::tools {

// Passes signals on to the program until it ends, and returns its status as waitpid() gives it. A name without
// a slash is looked for on PATH. Throws Failure.
int run_and_wait(const std::vector<std::string>& command);

// Returns the program's exit code, or ends this process with the signal that ended the program.
int pass_on(int status);

}  // namespace scoria::tools
