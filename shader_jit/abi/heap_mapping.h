// How a shader's bindings are found in descriptor heaps. The heaps are bound as two sets of one binding each, whose
// elements are bytes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>

#include "shader_jit/abi/descriptor.h"

namespace scoria::jit {

inline constexpr uint32_t kResourceHeapSet = 0;
inline constexpr uint32_t kSamplerHeapSet = 1;
inline constexpr uint32_t kMaxHeapBytes = 1u << 28;
// A SamplerDescriptor is larger than a heap's may be, so the heap holds its address.
inline constexpr uint32_t kHeapSamplerBytes = sizeof(const SamplerDescriptor*);

// The members of VkDescriptorMappingSourceDataEXT, for the resource or for its sampler. Those that a source lacks are
// 0.
struct HeapPlace {
  uint32_t heap_offset = 0;
  uint32_t push_offset = 0;
  uint32_t address_offset = 0;  // or the offset in a shader record
  uint32_t index_stride = 0;
  uint32_t array_stride = 0;
};

// It has no padding. Shader and pipeline binaries store these bytes.
struct HeapMapping {
  static constexpr uint32_t kNoSampler = ~0u;

  uint32_t set = 0;
  uint32_t first_binding = 0;
  uint32_t binding_count = 0;
  VkSpirvResourceTypeFlagsEXT kinds = 0;
  uint32_t source = 0;  // a VkDescriptorMappingSourceEXT
  HeapPlace resource;
  HeapPlace sampler;          // of a combined image sampler
  uint32_t shares_index = 0;  // useCombinedImageSamplerIndex
  uint32_t embedded_sampler = kNoSampler;
};

struct HeapUse {
  bool enabled = false;
  std::span<const HeapMapping> mappings;
  std::span<const SamplerDescriptor> embedded_samplers;
};

}  // namespace scoria::jit
