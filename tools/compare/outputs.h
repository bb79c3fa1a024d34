// What each command of a capture left behind, in a form that can be set against another capture's.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/hash.h"
#include "tools/inspect/command.h"

namespace scoria::tools {

// A command, a pass's start, a clear within a pass, or a present.
struct Outcome {
  const capture::Event* event;
  std::optional<Command> command;
  std::string type;
  uint64_t id;
  std::string title;
  Hash128 identity;  // the same for what a program means as the same command
  Hash128 output;
  bool leaves_mark;
};

// A draw of an early release has no digest. With `from_fragments`, none is used.
std::vector<Outcome> outcomes_of(const capture::Capture& capture, bool from_fragments);

struct PixelDifference {
  uint64_t count = 0;
  std::array<uint32_t, 3> first = {};  // x, y and layer
};

PixelDifference differing_pixels(const capture::Capture& first, const capture::Draw& in_first,
                                 const capture::Capture& second, const capture::Draw& in_second);

}  // namespace scoria::tools
