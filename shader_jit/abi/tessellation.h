// The contracts of the tessellation control and evaluation routines.
#pragma once

#include <cstdint>

#include "shader_jit/abi/interface.h"
#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr uint32_t kMaxPatchVertices = 32;

enum class TessellationDomain : uint8_t { Unspecified, Triangles, Quads, Isolines };
enum class TessellationSpacing : uint8_t { Unspecified, Equal, FractionalEven, FractionalOdd };
enum class VertexOrder : uint8_t { Unspecified, Clockwise, CounterClockwise };

// The execution modes that either tessellation shader may declare.
struct TessellationMode {
  TessellationDomain domain = TessellationDomain::Unspecified;
  TessellationSpacing spacing = TessellationSpacing::Unspecified;
  VertexOrder order = VertexOrder::Unspecified;
  bool point_mode = false;
  uint32_t output_vertices = 0;  // of a patch, 1 to 32; 0 is unspecified

  friend bool operator==(const TessellationMode&, const TessellationMode&) = default;
};

// What the two shaders declare together.
constexpr TessellationMode merge(TessellationMode a, const TessellationMode& b) {
  if (a.domain == TessellationDomain::Unspecified) a.domain = b.domain;
  if (a.spacing == TessellationSpacing::Unspecified) a.spacing = b.spacing;
  if (a.order == VertexOrder::Unspecified) a.order = b.order;
  if (a.output_vertices == 0) a.output_vertices = b.output_vertices;
  a.point_mode |= b.point_mode;
  return a;
}

// Keys have no padding, and are compared and hashed as bytes. Inputs that a record lacks read as 0.
struct TessControlKey {
  SlotSet inputs;  // the layout of the vertex shader's records
  SlotSet outputs;
  // Must include the six levels and no slot below them, so that a patch's record opens with its levels.
  SlotSet patch_outputs;
  uint32_t input_vertices = 0;
  uint32_t output_vertices = 0;
};

// Outputs that the shader does not write are 0. Both output arrays need room for 16 records more.
struct TessControlArgs {
  Resources resources;
  const float* inputs;
  const uint16_t* indices;        // for each patch, the `input_vertices` numbers of its records in `inputs`
  float* outputs;                 // out: `output_vertices` records for each patch
  float* patch_outputs;           // out: one record for each patch
  uint32_t patch_count;           // not 0
  const uint32_t* primitive_ids;  // one for each patch
  uint32_t view_index;
};

using TessControlFunction = void (*)(const TessControlArgs*);

struct TessEvaluationKey {
  SlotSet inputs;        // TessControlKey::outputs
  SlotSet patch_inputs;  // TessControlKey::patch_outputs
  SlotSet outputs;       // slots that the shader does not write are stored as 0
  uint32_t input_vertices = 0;
  uint32_t triangles = 0;  // the domain has a third coordinate
};

// Points come in fours, and each four belong to one patch, so that small patches share a vector.
struct TessEvaluationArgs {
  Resources resources;
  const float* inputs;            // TessControlArgs::outputs
  const float* patch_inputs;      // TessControlArgs::patch_outputs
  const uint32_t* primitive_ids;  // one for each patch
  const float* u;                 // one for each point, and readable up to a whole vector
  const float* v;
  const uint32_t* patches;  // one for each four points: the number of their patch in the three arrays above
  // One for each four points: how many of them, 1 to 4, are not padding. Read only if the shader has side effects.
  const uint8_t* live_points;
  float* records;        // out: one for each point, padding included, with room for whole vectors
  uint32_t point_count;  // a multiple of 4, not 0
  uint32_t view_index;
};

using TessEvaluationFunction = void (*)(const TessEvaluationArgs*);

}  // namespace scoria::jit
