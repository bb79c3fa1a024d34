// The scoria command's subcommands and options.
#pragma once

#include <string>
#include <vector>

namespace scoria::tools {

// `arguments` lacks the command's own name. Returns the exit code, and has reported any failure.
int run_command_line(std::vector<std::string> arguments);

}  // namespace scoria::tools
