// Runs one vkCmdTraceRays on the workers.
#pragma once

#include <array>
#include <span>

#include "ray_tracing/shader_groups.h"

namespace scoria::rays {

inline constexpr uint32_t kMaxLaunchInvocations = 1u << 30;

struct BindingTable {
  // To the end of its allocation: programs give sizes that are too small, and other drivers never look at them.
  std::span<const std::byte> memory;
  uint64_t stride = 0;
  uint64_t size = 0;  // for the checks
};

struct Launch {
  std::array<uint32_t, 3> size = {};
  BindingTable generation;
  BindingTable miss;
  BindingTable hit;
  BindingTable callable;
};

// Which invocations share a vector follows from the launch alone. Throws Error.
void run_launch(const ShaderGroups& groups, const jit::Resources& resources, const Launch& launch);

}  // namespace scoria::rays
