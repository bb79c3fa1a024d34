// The contract of a vertex routine: attribute fetch, the vertex shader, and the stores of its output records.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr uint32_t kMaxVertexBindings = 32;

struct VertexAttribute {
  VkFormat format = VK_FORMAT_UNDEFINED;  // undefined: the location has no attribute
  uint16_t offset = 0;
  uint8_t binding = 0;
  uint8_t per_instance = 0;
};

// The state that a vertex routine is specialised on. Keys have no padding, and are compared and hashed as bytes.
struct VertexKey {
  VertexAttribute attributes[kMaxLocations];  // by location
  SlotSet outputs;                            // slots that the shader does not write are stored as 0
};

// An attribute that does not lie wholly within `size` bytes reads as zeros, with the missing components of its format
// filled in as usual. Memory is readable for 64 bytes past `size`. A null buffer has size 0.
struct VertexBuffer {
  const std::byte* data = nullptr;
  uint64_t size = 0;
  uint32_t stride = 0;
  uint32_t divisor = 1;
};

struct VertexArgs {
  Resources resources;
  const VertexBuffer* buffers;  // by binding
  // One entry a vertex, 64-byte aligned. Entries from `count` up to a whole vector repeat the last one.
  const uint32_t* vertex_indices;    // VertexIndex
  const uint32_t* instance_indices;  // InstanceIndex
  float* records;                    // out: in the layout of VertexKey::outputs, with room for whole vectors
  uint32_t count;
  uint32_t base_vertex;
  uint32_t base_instance;
  uint32_t draw_index;
  uint32_t view_index;
  uint32_t cluster_id;
};

using VertexFunction = void (*)(const VertexArgs*);

}  // namespace scoria::jit
