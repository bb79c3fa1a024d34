// Generates reads of a fragment routine's list of quads, four at a time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "shader_jit/abi/fragment.h"
#include "shader_jit/stages/interpolation.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {

// A 16-bit field of the Quad at `quad`, as U32.
inline Val quad_field(Val quad, size_t offset) { return convert(load_invariant(kU16, quad + offset), kU32); }

// Lane 4q + p gets element q * stride + first.
inline Val per_quad(Val vector, int stride, int first) {
  return shuffle(vector, kLanes, [&](int lane) { return lane / 4 * stride + first; });
}

// Of each lane's quad, among the four at `quads`.
static_assert(sizeof(Quad) == 8 && offsetof(Quad, place) == 2 && offsetof(Quad, coverage) == 4);
inline Val quad_places(Val quads) { return per_quad(load_invariant(kU32[8], quads), 2, 0) >> 16; }
inline Val quad_coverage(Val quads) { return per_quad(load_invariant(kU32[8], quads), 2, 1); }

// Within the tile, of pixel `pixel` of the quads at `places`.
inline Point pixel_corners(Val places, Val pixel) {
  return {convert(as_signed((places & 0x3c) | (places << 1 & 2) | (pixel & 1)), kF32),
          convert(as_signed((places >> 4 & 0x3c) | (places & 2) | pixel >> 1), kF32)};
}

}  // namespace scoria::jit
