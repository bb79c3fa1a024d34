// What a shader carries for SCORIA_CHECK, SCORIA_TIMEOUT and stepping. All of it is empty while they are off.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "shader_jit/abi/stepping.h"

namespace scoria::ir {

// What an Op::Inspect does.
struct Inspection {
  enum class Kind : uint8_t {
    Index,     // (I32) -> I32: the operand if it is below the operation's number, and else `substitute`
    Argument,  // (I32 or F32): the word of the next Print that has the operation's number
    Print,
    RayFault,  // after three Arguments
    SubgroupBarrier,
    Release,
    // The rest are for stepping. The first three are kWeak.
    Step,     // (up to kMaxStepValues values): those of the SPIR-V instruction at the word that is the number
    Guard,    // (Bool): up to the matching Unguard, steps count only in lanes where it equals the number
    Unguard,  // ()
    Output,   // (element, value): stands for a StoreOutput that no later stage reads; the number is its slot
  };

  Kind kind = Kind::Index;
  uint32_t substitute = 0;
  std::string text = {};  // the variable's name, or the format
  // For a Step: see jit::Site::types().
  // For each argument 'i' or 'f' (one word for each component) or 'l' or 'd' (two), then the components as a digit.
  std::string types = {};
};

struct InspectInfo {
  // With stepping, Watching::inspections opens with these.
  static constexpr uint32_t kGuard = 0;
  static constexpr uint32_t kUnguard = 1;
  static constexpr uint32_t kOutput = 2;

  uint32_t inspection = 0;  // in Watching::inspections
  uint32_t number = 0;
};

struct Watching {
  bool checks = false;
  bool deadline = false;
  jit::Stepping stepping = jit::Stepping::Off;
  bool prints = false;
  std::vector<uint32_t> shared_starts;  // of the variables, in rising order, if each access is known to stay in its own
  bool defines_shared = false;          // shared memory may be read before the shader writes it
  uint32_t shader = 0;                  // names it in messages
  std::vector<Inspection> inspections;
  std::vector<std::string> resource_names;  // by Reflection::resources

  bool steps() const { return stepping != jit::Stepping::Off; }
  // Whether the host hears of single invocations.
  bool follows() const { return checks || steps(); }
  bool on() const { return follows() || deadline; }
};

}  // namespace scoria::ir
