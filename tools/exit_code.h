// How the scoria command ends, and the exception that ends it early.
#pragma once

#include <stdexcept>
#include <string>

namespace scoria::tools {

enum ExitCode : int {
  kSuccess = 0,
  kNegative = 1,
  kBadUsage = 2,
  kFindings = 3,
  kBadFile = 4,
  kNoDriver = 5,
  kNoDevice = 6,
  kCannotRun = 126,
  kNotFound = 127,
};

struct ExitCodeInfo {
  ExitCode code;
  const char* meaning;
};

inline constexpr ExitCodeInfo kExitCodes[] = {
    {kSuccess, "Success."},
    {kNegative, "The answer is no: the images or captures differ, there is no NaN, or the doctor found a problem."},
    {kBadUsage, "The command line is wrong."},
    {kFindings, "The program succeeded, but the checks found mistakes."},
    {kBadFile, "An input is missing or damaged, or an output cannot be written."},
    {kNoDriver, "The driver cannot be found or loaded."},
    {kNoDevice, "The program succeeded, but made no device on Scoria, and --require-device was given."},
    {kCannotRun, "The program cannot be run."},
    {kNotFound, "The program was not found."},
};

class Failure : public std::runtime_error {
 public:
  // `message` is one line for the user.
  Failure(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

}  // namespace scoria::tools
