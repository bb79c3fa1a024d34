// The limits past which a shader is refused, so that compile time, memory and stack depth stay bounded.
#pragma once

#include <cstdint>
#include <string>

#include "core/common/error.h"

namespace scoria::ir {

constexpr uint32_t kMaxIdBound = 4'194'303;
constexpr uint32_t kMaxModuleWords = 1u << 24;
constexpr uint32_t kMaxInstructions = 1u << 22;  // scalar ones, after inlining
constexpr uint32_t kMaxNesting = 1100;           // regions, after inlining
constexpr uint32_t kMaxCallDepth = 128;
constexpr uint32_t kMaxTypeDepth = 255;
constexpr uint32_t kMaxVariableCells = 1u << 22;  // scalars in all function and private variables, after inlining
constexpr uint32_t kMaxPrivateBytes = 1u << 20;
constexpr uint32_t kMaxSharedBytes = 1u << 20;

[[noreturn]] inline void refuse(const std::string& reason) { throw Error(VK_ERROR_INITIALIZATION_FAILED, reason); }

inline void require(bool condition, const char* reason) {
  if (!condition) [[unlikely]]
    refuse(reason);
}

[[noreturn, gnu::noinline]] inline void refuse_past(const char* what, uint32_t limit, const char* unit) {
  refuse(std::string(what) + "; the limit is " + std::to_string(limit) + unit);
}

inline void require_within(uint64_t amount, uint32_t limit, const char* what, const char* unit = "") {
  if (amount > limit) [[unlikely]]
    refuse_past(what, limit, unit);
}

// Counts the steps of a pass whose cost the instruction limit does not bound.
class WorkBudget {
 public:
  void spend(uint64_t steps) {
    spent_ += steps;
    require_within(spent_, kMaxSteps, "the shader is too complex after inlining", " steps of one pass");
  }

 private:
  static constexpr uint32_t kMaxSteps = 1u << 25;
  uint64_t spent_ = 0;
};

}  // namespace scoria::ir
