// `scoria shader`: what the compiler makes of a SPIR-V module.
#pragma once

#include <string>

#include "tools/output.h"

namespace scoria::tools {

struct ShaderOptions {
  std::string file;
  std::string emit = "ir";  // or "llvm" or "asm"
  std::string entry;        // empty: any
  std::string stage;        // as glslang names stages; empty: any
};

// The process must not have read its settings yet.
void run_shader(const ShaderOptions& options, Style style);

}  // namespace scoria::tools
