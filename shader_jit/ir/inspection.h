// What a shader carries for SCORIA_CHECK and SCORIA_TIMEOUT. All of it is empty while they are off.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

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
  };

  Kind kind = Kind::Index;
  uint32_t substitute = 0;
  std::string text = {};  // the variable's name, or the format
  // For each argument 'i' or 'f' (one word for each component) or 'l' or 'd' (two), then the components as a digit.
  std::string types = {};
};

struct InspectInfo {
  uint32_t inspection = 0;  // in Watching::inspections
  uint32_t number = 0;
};

struct Watching {
  bool checks = false;
  bool deadline = false;
  bool prints = false;
  uint32_t shader = 0;  // names it in messages
  std::vector<Inspection> inspections;
  std::vector<std::string> resource_names;  // by Reflection::resources

  bool on() const { return checks || deadline; }
};

}  // namespace scoria::ir
