// Runs a captured command again, and notes all that one invocation of one of its shaders does.
#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <vector>

#include "tools/replay/replay.h"
#include "tools/stepping/invocation.h"

namespace scoria::tools {

// One scalar, with the letters of jit::Site::types().
struct Number {
  char letter = '?';
  uint8_t bytes = 0;
  uint64_t bits = 0;

  bool is_nan() const;
};

// One SPIR-V instruction, once.
struct Step {
  uint32_t word = 0;
  std::vector<Number> values;
  Json access = {};  // to an image, as footprint.h describes it

  bool has_nan() const;
};

struct Trace {
  Invocation invocation;
  const ModuleIndex* module = nullptr;
  std::vector<Step> steps = {};
  bool is_cut = false;  // there were more steps than these
  // By vertex or primitive, and slot.
  std::map<std::pair<uint32_t, uint32_t>, Number> outputs = {};
};

// Throws Failure if the invocation does not run.
Trace trace_invocation(Replay& replay, const Invocation& invocation);

// Whether the instruction hands its value on to something outside the invocation.
bool is_result(const ModuleIndex& module, const spirv::Instruction& inst);

}  // namespace scoria::tools
