// Runs another program and collects what it prints.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace scoria::test {

struct ProcessResult {
  // The exit status, or 128 plus the number of the signal that ended the program.
  int status = 0;
  // Standard output and standard error together.
  std::string output;
};

// One that is empty is unset.
using Variables = std::map<std::string, std::string>;

struct ProcessOptions {
  Variables variables = {};
  bool drops_standard_output = false;
};

// Runs the program of this build that the first argument names. No shell is involved.
ProcessResult run_program(std::vector<std::string> arguments, const ProcessOptions& options = {});

// Runs a program of the machine that made the build, such as a shader compiler. The first argument is its path.
ProcessResult run_build_tool(std::vector<std::string> arguments);

}  // namespace scoria::test
