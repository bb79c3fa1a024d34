// The contract of a compute routine. It runs a range of a dispatch's workgroups, one after another.
#pragma once

#include <cstdint>

#include "shader_jit/abi/resources.h"

namespace scoria::jit {

struct ComputeArgs {
  Resources resources;
  uint32_t base[3];   // added to each workgroup's id
  uint32_t count[3];  // NumWorkgroups
  uint32_t first[3];  // where the range starts, within `count`; x varies fastest
  uint32_t length;    // workgroups in the range, never 0
};

using ComputeFunction = void (*)(const ComputeArgs*);

}  // namespace scoria::jit
