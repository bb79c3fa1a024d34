// What ray queries and the ray-tracing stages share: the structures of shader_jit/abi/rays.h, in private memory.
#pragma once

#include "shader_jit/abi/rays.h"
#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

// What both can ask about a hit.
enum class HitFact : uint8_t {
  InstanceIndex,
  CustomIndex,
  TableOffset,
  ObjectToWorld,
  WorldToObject,
  ObjectOrigin,
  ObjectDirection,
  Corners,
};

class RayFamily : public Family {
 public:
  using Family::Family;

 protected:
  // Bytes into private memory.
  using Place = Expr;

  Place place(size_t offset) { return word(static_cast<uint32_t>(offset)); }
  static Place at(Place base, size_t offset) { return base + static_cast<double>(offset); }
  // Returns the offset of that much more private memory, which starts as zeros.
  uint32_t allocate(uint64_t bytes);

  Scalars get(ir::Type type, Place first, uint32_t count);
  Expr get(ir::Type type, Place place) { return get(type, place, 1)[0]; }
  void set(Place first, const Scalars& values);
  template <typename Enum>
  Expr word_of(Enum value) {
    return word(static_cast<uint32_t>(value));
  }

  // From the operands: the structure, flags and mask from `first` on, and the origin, t_min, direction and t_max.
  void set_ray(Place ray, size_t first, size_t origin);
  void call_host(jit::RayCall call);
  // Has the checks told what the last call has noted.
  void inspect_fault();

  // The hit has an instance, or for Corners a triangle.
  Scalars read_fact(HitFact fact, Place hit, Place ray);
  // Zeros where it has not.
  Scalars read_fact_if_any(HitFact fact, Place hit, Place ray);

 private:
  Scalars read_memory(ir::Type type, Expr address, size_t offset, uint8_t count);
};

}  // namespace scoria::spirv
