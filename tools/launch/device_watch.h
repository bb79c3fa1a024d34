// Learns whether a program, or one that it started, made a device on Scoria, and if not, how far it came.
#pragma once

#include <string>

#include "tools/files.h"

namespace scoria::tools {

class DeviceWatch {
 public:
  // Sets SCORIA_USAGE. Throws Failure.
  DeviceWatch();

  // Call once the program has ended. Empty if a device was made; else what happened, with the likely remedy.
  std::string finish(bool through_zink) const;

 private:
  TemporaryFolder folder_;
  fs::path file_ = folder_.path() / "usage";
  std::string outer_file_;  // of a command that this one runs under, or the user's
};

}  // namespace scoria::tools
