#include "shader_jit/abi/compile_options.h"

#include "core/base/active_isa.h"
#include "core/base/settings.h"

namespace scoria::jit {

const CompileOptions& compile_options() {
  static const CompileOptions options = [] {
    Target target(active_isa());
    target.cpu.fast_gathers = has_fast_gathers();
    return CompileOptions{.target = target,
                          .subgroup_size = static_cast<uint8_t>(settings().subgroup_size),
                          .checks = settings().check,
                          .deadline = settings().timeout_seconds > 0,
                          .deterministic = settings().deterministic};
  }();
  return options;
}

}  // namespace scoria::jit
