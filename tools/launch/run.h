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
};

// Returns the exit code, unless the program takes this process's place or a signal ends both.
int run_program(const RunOptions& options);

}  // namespace scoria::tools
