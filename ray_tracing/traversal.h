// Follows one ray through a structure, eight boxes or seven triangles at a time. Nothing is fused or estimated, so the
// hits and their order are the same on every instruction set.
#pragma once

#include <cstdint>

#include "ray_tracing/structure.h"

namespace scoria::rays {

// Where a ray has got to. begin() sets it up.
struct Walk {
  // Null, or else asked before each structure is entered.
  bool (*exists)(uint64_t structure) noexcept;
  uint64_t destroyed;  // the last structure that did not, or 0
  const jit::RayInstance* instance;
  uint32_t height;  // of the stack
  uint32_t floor;   // the entries below this one are the top level's
  uint32_t tested;  // the triangles of the leaf on top that have been candidates
  // The bits of a distance, and then a Link.
  uint64_t stack[2 * (kWidth - 1) * kMaxDepth + 4];
};
static_assert(sizeof(Walk) <= jit::kWalkBytes);

struct Fault {
  jit::RayFault kind = jit::RayFault::None;
  uint32_t value = 0;
  uint32_t bound = 0;
};

// A ray that is not finite, or whose range is empty, hits nothing. A negative t_min counts as 0.
Fault begin(Walk& walk, const jit::Ray& ray, decltype(Walk::exists) exists);

inline Fault fault_of(const Walk& walk) {
  if (walk.destroyed == 0) return {};
  return {jit::RayFault::Destroyed, static_cast<uint32_t>(walk.destroyed), static_cast<uint32_t>(walk.destroyed >> 32)};
}

// Goes on to the next box, or triangle that is not opaque, and returns false if there is none. Opaque triangles are
// committed on the way. The ray ends at `committed.t`.
bool advance(Walk& walk, const jit::Ray& ray, jit::RayHit& committed, jit::RayHit& candidate);

}  // namespace scoria::rays
