#include "shader_jit/spirv/ray_family.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {

using ir::Type;
using jit::Ray;
using jit::RayHit;
using jit::RayInstance;

uint32_t RayFamily::allocate(uint64_t bytes) {
  const uint32_t offset = std::max<uint32_t>(shader_.private_bytes, sizeof(jit::RayNotes));
  ir::require_within(offset + bytes + uint64_t{shader_.ray_queries} * jit::kWalkBytes, ir::kMaxPrivateBytes,
                     "payloads and ray queries take too much memory", " bytes");
  shader_.private_bytes = offset + static_cast<uint32_t>(bytes + 7) / 8 * 8;
  return offset;
}

Scalars RayFamily::get(Type type, Place first, uint32_t count) {
  Scalars values;
  for (uint32_t i = 0; i < count; ++i) {
    const ir::MemoryInfo info = {.offset = i * byte_size(type), .space = ir::Space::Private};
    values.push_back(expr(ir::Builder::result(builder_.access(ir::Op::Load, type, ir::kNone, first.value, info), 0)));
  }
  return values;
}

void RayFamily::set(Place first, const Scalars& values) {
  ir::MemoryInfo info = {.space = ir::Space::Private};
  for (const Expr value : values) {
    builder_.access(ir::Op::Store, Type::Void, ir::kNone, first.value, info, {&value.value, 1});
    info.offset += byte_size(value.type());
  }
}

void RayFamily::set_ray(Place ray, size_t first, size_t origin) {
  Scalars values = {scalar(first), word_operand(first + 1), word_operand(first + 2) & 0xff};
  require(values[0].type() == Type::I64, "the operand is not an acceleration structure");
  for (size_t i = 0; i < 4; ++i) {
    for (const Expr number : scalars(origin + i, i % 2 == 0 ? 3 : 1)) {
      require(number.type() == Type::F32, "a ray is not made of 32-bit floats");
      values.push_back(number);
    }
  }
  set(ray, values);
}

void RayFamily::call_host(jit::RayCall call) { emit(ir::Op::RayCall, Type::Void, {}, static_cast<uint64_t>(call)); }

void RayFamily::inspect_fault() {
  if (!shader_.watching.checks) return;
  const Place fault = place(offsetof(jit::RayNotes, fault));
  builder_.begin_if(not_equal(get(Type::I32, fault), 0).value);
  lowering_.inspections.inspect_ray_fault(get(Type::I32, fault, 3));
  set(fault, {word(0)});
  builder_.end_if();
}

Scalars RayFamily::read_memory(Type type, Expr address, size_t offset, uint8_t count) {
  const ir::MemoryInfo info = {.offset = static_cast<uint32_t>(offset), .space = ir::Space::Physical, .count = count};
  const ir::Value load = builder_.access(ir::Op::Load, type, address.value, builder_.i32(0), info);
  Scalars values;
  for (uint32_t k = 0; k < count; ++k) values.push_back(expr(ir::Builder::result(load, k)));
  return values;
}

Scalars RayFamily::read_fact(HitFact fact, Place hit, Place ray) {
  using enum HitFact;
  Scalars values;
  if (fact == Corners) {
    const Expr first = get(Type::I64, at(hit, offsetof(RayHit, corners)));
    const Expr stride = get(Type::I32, at(hit, offsetof(RayHit, corner_stride)));
    for (uint32_t i = 0; i < 9; ++i)
      values.push_back(read_memory(Type::F32, first + (stride * i).resize(Type::I64), 0, 1)[0]);
    return values;
  }
  const Expr instance = get(Type::I64, at(hit, offsetof(RayHit, instance)));
  if (fact <= TableOffset) {
    return read_memory(Type::I32, instance, offsetof(RayInstance, index) + 4 * static_cast<size_t>(fact), 1);
  }
  const size_t matrix =
      fact == ObjectToWorld ? offsetof(RayInstance, object_to_world) : offsetof(RayInstance, world_to_object);
  std::array<Scalars, 3> rows;
  for (size_t row = 0; row < 3; ++row) rows[row] = read_memory(Type::F32, instance, matrix + 16 * row, 4);
  if (fact <= WorldToObject) {
    for (size_t i = 0; i < 12; ++i) values.push_back(rows[i % 3][i / 3]);
    return values;
  }
  // In the order of traversal's own sums.
  const Scalars world =
      get(Type::F32, at(ray, fact == ObjectOrigin ? offsetof(Ray, origin) : offsetof(Ray, direction)), 3);
  for (const Scalars& row : rows) {
    const Expr turned = row[0] * world[0] + row[1] * world[1] + row[2] * world[2];
    values.push_back(fact == ObjectOrigin ? turned + row[3] : turned);
  }
  return values;
}

Scalars RayFamily::read_fact_if_any(HitFact fact, Place hit, Place ray) {
  const Expr type = get(Type::I32, at(hit, offsetof(RayHit, type)));
  builder_.begin_if((fact == HitFact::Corners ? equal(type, word_of(jit::HitType::Triangle))
                                              : not_equal(type, word_of(jit::HitType::None)))
                        .value);
  ir::Values found;
  ir::Values missing;
  for (const Expr value : read_fact(fact, hit, ray)) {
    found.push_back(value.value);
    missing.push_back(value.pattern(0).value);
  }
  Scalars values;
  for (const ir::Value value : builder_.end_if(found, missing)) values.push_back(expr(value));
  return values;
}

}  // namespace scoria::spirv
