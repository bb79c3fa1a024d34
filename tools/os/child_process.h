// Runs a program so that whoever started this command cannot tell it from the program itself.
#pragma once

#include <string>
#include <vector>

#include "core/common/function_ref.h"

namespace scoria::tools {

// Passes signals on to the program until it ends, and returns its status in the system's form. A name without a folder
// is looked for on PATH. Throws Failure.
int run_and_wait(const std::vector<std::string>& command);

// Returns the program's exit code, or ends this process with the signal that ended the program.
int pass_on(int status);

// Runs `work` in another process, with its standard output sent to standard error. Where a process cannot be forked,
// this command is started with `arguments`, and has to do the same. Returns "" if that process ends with 0, and else
// what became of it.
std::string run_apart(FunctionRef<int()> work, const std::vector<std::string>& arguments);

}  // namespace scoria::tools
