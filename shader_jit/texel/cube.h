// Cube maps: which face a direction selects, and which texel lies across a face's edge.
#pragma once

#include <array>
#include <cstdint>

#include "shader_jit/codegen/value.h"

namespace scoria::jit {

inline constexpr uint32_t kCubeFaces = 6;

// Up to three F32 coordinates, or their derivatives; those past the image's axes are absent.
using Coordinates = std::array<Val, 3>;

class CubeProjection {
 public:
  explicit CubeProjection(const Coordinates& direction);

  Val face() const;  // I32
  // On the face, from 0 to 1 but for rounding.
  Coordinates position() const { return {s_ * 0.5f + 0.5f, t_ * 0.5f + 0.5f}; }
  // How the position moves when the direction moves by `derivative`.
  Coordinates derivative(const Coordinates& derivative) const;

 private:
  Coordinates to_face_axes(const Coordinates& vector) const;

  Val z_major_;
  Val y_major_;  // counts where z is not major
  Val sign_;     // the major coordinate's sign bit
  Val inverse_major_;
  Val s_;  // from -1 to 1
  Val t_;
};

// I32 members.
struct CubeTexel {
  Val face;
  Val x;
  Val y;
};

// `texel` is a footprint's texel, clamped to its face. Where it lay beyond the face in x or y, on the side that
// `high_x` or `high_y` names, the result is on the neighbouring face. Beyond a corner, it is the neighbour in x.
// It lies `inset` texels from the edge, if that is present.
CubeTexel cross_cube_edge(const CubeTexel& texel, Val size, Val beyond_x, bool high_x, Val beyond_y, bool high_y,
                          Val inset = {});

}  // namespace scoria::jit
