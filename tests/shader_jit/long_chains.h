// GLSL that is long enough to be split into parts, and its model.
#pragma once

#include <cstdint>
#include <string>

namespace scoria::test {

// Statements that scramble the uint `v`, at four instructions for each step.
inline std::string chain(uint32_t seed, uint32_t steps) {
  std::string text;
  for (uint32_t k = 0; k < steps; ++k) text += "v = (v ^ (v >> 7)) * 13u + " + std::to_string(seed + k) + "u;\n";
  return text;
}

inline uint32_t after_chain(uint32_t v, uint32_t seed, uint32_t steps) {
  for (uint32_t k = 0; k < steps; ++k) v = (v ^ (v >> 7)) * 13 + seed + k;
  return v;
}

}  // namespace scoria::test
