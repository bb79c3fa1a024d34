// Says in one sentence why a draw left no mark, or a wrong one, from its funnel and its state.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "capture/reader.h"

namespace scoria::tools {

struct Diagnosis {
  std::string cause;  // a name for scripts, which never changes
  std::string text;
  bool left_mark = false;
  bool likely_mistake = false;  // or else a correct program often has such draws
  uint32_t alike = 0;           // later draws with the same state, shaders and cause, for which a likely mistake stands
};

// By the id of each draw that changed no colour, or nothing at all in a pass without colour, or whose colours were all
// replaced later in its pass, or that writes NaN, or shows a shape inside out. A draw that may write memory leaves a
// mark.
using Diagnoses = std::map<uint32_t, Diagnosis>;

// Such as `draw 3 (vkCmdDraw) "cube" left no mark: instanceCount is 0`.
std::string sentence_of(const capture::Draw& draw, const Diagnosis& diagnosis);

Diagnoses diagnose_all(const capture::Capture& capture);
// The ids, with the likely mistakes first.
std::vector<uint32_t> by_likelihood(const Diagnoses& diagnoses);

}  // namespace scoria::tools
