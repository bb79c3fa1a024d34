// `scoria doctor`: whether a program that starts in this environment gets Scoria, and if not, why.
#pragma once

#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {

ExitCode run_doctor(bool opengl, Style style);

}  // namespace scoria::tools
