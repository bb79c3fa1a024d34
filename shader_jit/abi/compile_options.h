// All that a routine's code depends on, apart from the shader and the state that it is made for. It is part of the key
// of every cached routine, and it is the only way by which a setting reaches the code.
#pragma once

#include <cstdint>
#include <type_traits>

#include "core/cpu/isa.h"

namespace scoria::jit {

// What code is generated for. The bits of its results are the same for each.
struct Target {
  Target(Isa level) : isa(level), cpu(features_of(level)) {}  // NOLINT(google-explicit-constructor)

  Isa isa;
  bool portable = false;  // names none of the CPU's own instructions: see codegen/packed.h
  CpuFeatures cpu;
};

struct CompileOptions {
  Target target;
  uint8_t subgroup_size = 0;  // the only one that is offered, or 0
  bool checks = false;
  bool deadline = false;
  bool deterministic = false;

  bool watches() const { return checks || deadline; }
};
static_assert(std::has_unique_object_representations_v<CompileOptions>, "its bytes are hashed");

// Those of this process, from its CPU and settings. They never change.
const CompileOptions& compile_options();

}  // namespace scoria::jit
