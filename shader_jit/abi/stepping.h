// How much a shader tells its Watch (watch.h) when a captured command is run again.
#pragma once

#include <cstdint>

namespace scoria::jit {

enum class Stepping : uint8_t {
  Off,
  Outputs,       // and each access to a device address
  Instructions,  // the same, and the values of each instruction
};

// A larger value is cut short.
inline constexpr uint32_t kMaxStepValues = 16;

}  // namespace scoria::jit
