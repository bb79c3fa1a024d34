#include "shader_jit/spirv/ray_queries.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {

using ir::Type;
using jit::HitType;
using jit::QueryPhase;
using jit::RayHit;
using jit::RayQuery;
using spv::Op;

uint32_t RayQueries::declare(Root& root, const TypeInfo& type) {
  root.space = ir::Space::Private;
  const auto [known, is_new] = variables_.try_emplace(root.id);
  if (is_new) {
    require(type.scalars != 0 && type.scalars < ir::kMaxPrivateBytes, "an array of ray queries has no fixed size");
    const uint32_t first = std::exchange(shader_.ray_queries, shader_.ray_queries + type.scalars);
    known->second = {allocate(uint64_t{type.scalars} * sizeof(RayQuery)), first, type.scalars};
  }
  return known->second.offset;
}

Expr RayQueries::load(const Pointer& source) {
  const Root* const root = lowering_.memory.root_of(source);
  return word(root != nullptr ? root->id : 0);
}

void RayQueries::store(const Pointer& target, Expr value) {
  const auto source = variables_.find(static_cast<Id>(constant_of(value).value_or(0)));
  require(source != variables_.end() && source->second.count == 1,
          "only a ray query that is a variable of its own can be copied");
  const Place query = query_at(target).place;
  set(query, get(Type::I32, word(source->second.offset), offsetof(RayQuery, phase) / 4));
  set(at(query, offsetof(RayQuery, phase)), {word_of(QueryPhase::Ended)});
}

RayQueries::Query RayQueries::query_at(size_t index) { return query_at(lowering_.memory.pointer(index)); }

// An index past an array reaches its last query.
RayQueries::Query RayQueries::query_at(const Pointer& pointer) {
  const Root* const root = lowering_.memory.root_of(pointer);
  require(root != nullptr && pointer.type->kind == Kind::RayQuery && variables_.contains(root->id),
          "the operand is not a ray query");
  const Variable& variable = variables_[root->id];
  const Expr bytes = pointer.offset + (pointer.constant_offset - variable.offset);
  const Expr element =
      variable.count == 1 ? word(0) : (bytes / sizeof(RayQuery)).apply(ir::Op::UMin, word(variable.count - 1));
  return {element * sizeof(RayQuery) + variable.offset, element + variable.first};
}

// Without a candidate of that type, or with a `t` outside the ray, nothing happens.
void RayQueries::commit(Place query, HitType type, std::optional<Expr> t) {
  const Place phase = at(query, offsetof(RayQuery, phase));
  const Place candidate = at(query, offsetof(RayQuery, candidate));
  const Place nearest = at(query, offsetof(RayQuery, committed.t));
  Expr is_valid = equal(get(Type::I32, phase), word_of(QueryPhase::AtCandidate)) &
                  equal(get(Type::I32, at(candidate, offsetof(RayHit, type))), word_of(type));
  if (t) {
    is_valid = is_valid & (*t >= max(get(Type::F32, at(query, offsetof(RayQuery, ray.t_min))), 0)) &
               (*t <= get(Type::F32, nearest));
  }
  builder_.begin_if(is_valid.value);
  set(at(query, offsetof(RayQuery, committed)), get(Type::I32, candidate, sizeof(RayHit) / 4));
  if (t) set(nearest, {abs(*t)});
  const Expr goes_on = equal(get(Type::I32, at(query, offsetof(RayQuery, ray.flags))) & jit::ray_flag::kFirstHit, 0);
  set(phase, {select(goes_on, word_of(QueryPhase::AtCandidate), word_of(QueryPhase::Ended))});
  builder_.end_if();
}

bool RayQueries::lower_getter() {
  struct Field {
    Op opcode;
    size_t offset;
    Type type;
    uint32_t count = 1;
  };
  static constexpr Field kOfQuery[] = {
      {Op::OpRayQueryGetRayTMinKHR, offsetof(RayQuery, ray.t_min), Type::F32},
      {Op::OpRayQueryGetRayFlagsKHR, offsetof(RayQuery, ray.flags), Type::I32},
      {Op::OpRayQueryGetWorldRayOriginKHR, offsetof(RayQuery, ray.origin), Type::F32, 3},
      {Op::OpRayQueryGetWorldRayDirectionKHR, offsetof(RayQuery, ray.direction), Type::F32, 3}};
  static constexpr Field kOfHit[] = {
      {Op::OpRayQueryGetIntersectionTKHR, offsetof(RayHit, t), Type::F32},
      {Op::OpRayQueryGetIntersectionGeometryIndexKHR, offsetof(RayHit, geometry), Type::I32},
      {Op::OpRayQueryGetIntersectionPrimitiveIndexKHR, offsetof(RayHit, primitive), Type::I32},
      {Op::OpRayQueryGetIntersectionBarycentricsKHR, offsetof(RayHit, barycentrics), Type::F32, 2}};
  // By HitFact.
  static constexpr Op kFacts[] = {Op::OpRayQueryGetIntersectionInstanceIdKHR,
                                  Op::OpRayQueryGetIntersectionInstanceCustomIndexKHR,
                                  Op::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR,
                                  Op::OpRayQueryGetIntersectionObjectToWorldKHR,
                                  Op::OpRayQueryGetIntersectionWorldToObjectKHR,
                                  Op::OpRayQueryGetIntersectionObjectRayOriginKHR,
                                  Op::OpRayQueryGetIntersectionObjectRayDirectionKHR,
                                  Op::OpRayQueryGetIntersectionTriangleVertexPositionsKHR};
  const Op opcode = inst_.opcode;
  const Place query = query_at(2).place;
  const auto define_field = [&](std::span<const Field> fields, Place base) {
    const auto field = std::ranges::find(fields, opcode, &Field::opcode);
    if (field != fields.end()) define(get(field->type, at(base, field->offset), field->count));
    return field != fields.end();
  };
  if (define_field(kOfQuery, query)) return true;
  if (opcode == Op::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR) {
    define({not_equal(get(Type::I32, at(query, offsetof(RayQuery, candidate.is_opaque))), 0)});
    return true;
  }
  const bool is_committed = constant_operand(3) != 0;
  const Place hit = at(query, is_committed ? offsetof(RayQuery, committed) : offsetof(RayQuery, candidate));
  if (opcode == Op::OpRayQueryGetIntersectionTypeKHR) {
    const Expr type = get(Type::I32, at(hit, offsetof(RayHit, type)));
    define({is_committed ? type : type >> 1});
  } else if (opcode == Op::OpRayQueryGetIntersectionFrontFaceKHR) {
    define({equal(get(Type::I32, at(hit, offsetof(RayHit, kind))), jit::kFrontFace)});
  } else if (const Op* const fact = std::ranges::find(kFacts, opcode); fact != std::end(kFacts)) {
    define(read_fact_if_any(static_cast<HitFact>(fact - kFacts), hit, at(query, offsetof(RayQuery, ray))));
  } else {
    return define_field(kOfHit, hit);
  }
  return true;
}

bool RayQueries::lower() {
  switch (inst_.opcode) {
    case Op::OpRayQueryInitializeKHR: {
      const auto [query, number] = query_at(0);
      set_ray(at(query, offsetof(RayQuery, ray)), 1, 4);
      set(at(query, offsetof(RayQuery, committed.type)), {word_of(HitType::None), scalar(7)});
      set(at(query, offsetof(RayQuery, phase)), {word_of(QueryPhase::Fresh), number});
      return true;
    }
    case Op::OpRayQueryTerminateKHR:
      set(at(query_at(0).place, offsetof(RayQuery, phase)), {word_of(QueryPhase::Ended)});
      return true;
    case Op::OpRayQueryGenerateIntersectionKHR:
      commit(query_at(0).place, HitType::Box, scalar(1));
      return true;
    case Op::OpRayQueryConfirmIntersectionKHR:
      commit(query_at(0).place, HitType::Triangle, std::nullopt);
      return true;
    case Op::OpRayQueryProceedKHR: {
      const Place query = query_at(2).place;
      set(place(offsetof(jit::RayNotes, query)), {query});
      call_host(jit::RayCall::Proceed);
      inspect_fault();
      define({equal(get(Type::I32, at(query, offsetof(RayQuery, phase))), word_of(QueryPhase::AtCandidate))});
      return true;
    }
    default:
      return lower_getter();
  }
}

}  // namespace scoria::spirv
