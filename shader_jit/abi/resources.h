// What generated code of any stage can reach: descriptor sets as flat memory, and push constants.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace scoria::jit {

inline constexpr uint32_t kLanes = 16;
inline constexpr uint32_t kMaxDescriptorSets = 8;
inline constexpr uint32_t kMaxPushConstantBytes = 256;

// Element `i` of a binding is the descriptor (shader_jit/abi/descriptor.h) at `offset + i * stride` in its set's
// memory. An inline uniform block is `count` bytes of data at `offset`.
struct BindingLayout {
  uint32_t binding = 0;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;
  uint32_t count = 0;
  uint32_t offset = 0;
  uint32_t stride = 0;
  uint32_t dynamic_index = 0;  // of element 0 among its set's dynamic offsets
  // The descriptors may change or be invalid while a draw that has them bound runs (update after bind, partially
  // bound, variable count), so only those that an invocation really uses may be read.
  uint32_t volatile_descriptors = 0;
};

using SetLayout = std::vector<BindingLayout>;  // sorted by binding

struct RayHost;
struct Watch;

struct BoundSets {
  const std::byte* memory[kMaxDescriptorSets] = {};  // null: not bound
  const uint32_t* dynamic_offsets[kMaxDescriptorSets] = {};
  const Watch* watch = nullptr;     // see watch.h
  const uint32_t* holes = nullptr;  // hole_map(), while any sparse buffer may have holes
  const RayHost* rays = nullptr;    // see rays.h
  uint32_t heap_bytes[2] = {};      // see heap_mapping.h
};

// Both pointers are always valid. What they point to does not change while a draw or dispatch can still read it.
struct Resources {
  const BoundSets* sets = nullptr;
  const std::byte* push_constants = nullptr;  // kMaxPushConstantBytes
};

}  // namespace scoria::jit
