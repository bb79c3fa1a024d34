// Which run of which shader a user means.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "tools/inspect/command.h"
#include "tools/output.h"

namespace scoria::tools {

// As far as the command line says it.
struct StepQuery {
  std::optional<CommandName> command = {};
  std::string stage = {};  // as a capture names it
  std::optional<std::array<uint32_t, 3>> pixel = {};
  std::optional<std::array<uint32_t, 3>> invocation = {};
  std::optional<uint32_t> vertex = {};
  std::optional<uint32_t> instance = {};
  std::optional<uint32_t> primitive = {};
  uint32_t layer = 0;
  uint32_t nth = 0;
  bool nan = false;
};

struct Invocation {
  Command command;
  std::string stage;
  uint32_t shader = 0;
  // A pixel, a vertex's index, a global invocation id, or an InvocationId. None: the first that writes a NaN.
  std::optional<std::array<uint32_t, 3>> place = {};
  uint32_t layer = 0;
  uint32_t instance = 0;
  uint32_t primitive = 0;
  uint32_t nth = 0;
  uint32_t repeats = 0;  // earlier fragments at the pixel with these numbers, as tessellation and geometry shaders make

  bool is_in_workgroup() const { return stage == "compute" || stage == "task" || stage == "mesh"; }
  // Such as "the fragment at 3, 4 of primitive 7".
  std::string text() const;
  Json json() const;
};

// Fills in what the query leaves open. Throws Failure if nothing fits it.
Invocation choose_invocation(const capture::Capture& capture, const StepQuery& query);

}  // namespace scoria::tools
