// Reads how a shader's bindings are mapped into descriptor heaps.
#pragma once

#include <vector>

#include "icd/resource/sampler.h"
#include "shader_jit/abi/heap_mapping.h"

namespace scoria::icd {

// `next` is the chain of a stage or a shader object. The samplers that the mappings embed are added to `samplers`.
std::vector<jit::HeapMapping> read_heap_mappings(const void* next, std::vector<SamplerState>& samplers);

}  // namespace scoria::icd
