// The contract of a geometry routine. Each lane is one invocation on one input primitive.
#pragma once

#include <cstdint>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr uint32_t kMaxGeometryVertices = 1024;
inline constexpr uint32_t kMaxGeometryInvocations = 32;

// Keys have no padding, and are compared and hashed as bytes.
struct GeometryKey {
  SlotSet inputs;   // inputs that the records lack read as 0
  SlotSet outputs;  // of every stream; slots that the shader does not write are stored as 0
};

// The bits of GeometryArgs::vertex_flags.
inline constexpr uint8_t kVertexStreamMask = 3;
inline constexpr uint8_t kVertexBeginsStrip = 4;  // the first of its stream, or the first after an EndPrimitive

// Item `i` is invocation `i % ShaderInfo::invocations` on primitive `i / ShaderInfo::invocations`, so items are in
// primitive order. The n-th vertex that it emits, on any stream, is number `i * ShaderInfo::max_vertices + n`; those
// past the maximum are dropped. The arrays by vertex number need room for one more, which inactive lanes overwrite.
struct GeometryArgs {
  Resources resources;
  const float* inputs;
  const uint16_t* indices;        // for each primitive, the ShaderInfo::input_vertices numbers of its records
  const uint32_t* primitive_ids;  // one for each primitive
  float* records;                 // out: by vertex number
  uint8_t* vertex_flags;          // out: by vertex number
  uint32_t* emitted;              // out: each item's count of vertices, with room for whole vectors
  uint32_t primitive_count;       // not 0
  uint32_t view_index;
};

using GeometryFunction = void (*)(const GeometryArgs*);

}  // namespace scoria::jit
