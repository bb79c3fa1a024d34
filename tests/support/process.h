// Runs another program and collects what it prints.
#pragma once

#include <string>
#include <vector>

namespace scoria::test {

struct ProcessResult {
  // The exit status, or 128 plus the number of the signal that ended the program.
  int status = 0;
  // Standard output and standard error together.
  std::string output;
};

// No shell is involved. A program without a slash in its name is looked for on PATH.
ProcessResult run_process(std::vector<std::string> arguments);

}  // namespace scoria::test
