// `scoria run` and `scoria capture`: a program on this driver, and what the driver had to say afterwards.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace scoria::tools {

struct RunOptions {
  std::vector<std::string> command;
  std::map<std::string, std::string> settings;  // by variable
  std::string capture_folder;                   // empty: no capture
  std::string report;                           // empty: none
  std::string new_suppressions;                 // a file to add the findings to; empty: none
  bool opengl = false;
  bool require_device = false;
};

// Returns the exit code, unless a signal ends the program, and so this process.
int run_program(const RunOptions& options);

}  // namespace scoria::tools
