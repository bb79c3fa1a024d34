#include "ray_tracing/queries.h"

#include "ray_tracing/column.h"
#include "shader_jit/abi/watch.h"

namespace scoria::rays {
namespace {

using jit::QueryPhase;
using jit::RayQuery;

[[gnu::always_inline]] inline void proceed(const jit::BoundSets& sets, uint32_t* rows, uint32_t lanes, uint64_t mask,
                                           std::byte* walks) {
  for (; mask != 0; mask &= mask - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(mask));
    const Column frame(rows, lanes, lane);
    const Column query = frame.from(frame.get<uint32_t>(offsetof(jit::RayNotes, query)));
    const auto phase = query.get<QueryPhase>(offsetof(RayQuery, phase));
    if (phase == QueryPhase::Ended) continue;
    const size_t number = query.get<uint32_t>(offsetof(RayQuery, number));
    Walk& walk = *reinterpret_cast<Walk*>(walks + (number * lanes + lane) * jit::kWalkBytes);
    const auto ray = query.get<jit::Ray>(offsetof(RayQuery, ray));
    if (phase == QueryPhase::Fresh) frame.note(begin(walk, ray, existence_test(sets)));
    jit::RayHit committed = {.t = query.get<float>(offsetof(RayQuery, committed.t))};
    jit::RayHit candidate;
    const bool has_candidate = advance(walk, ray, committed, candidate);
    frame.note(fault_of(walk));
    if (committed.type != jit::HitType::None) query.set(offsetof(RayQuery, committed), committed);
    if (has_candidate) query.set(offsetof(RayQuery, candidate), candidate);
    query.set(offsetof(RayQuery, phase), has_candidate ? QueryPhase::AtCandidate : QueryPhase::Ended);
  }
}

void serve(const jit::BoundSets* sets, jit::RayCall /*call*/, uint32_t* rows, uint32_t lanes, uint64_t mask,
           std::byte* walks) noexcept {
  // The usual width gets code with constant offsets.
  lanes == jit::kLanes ? proceed(*sets, rows, jit::kLanes, mask, walks) : proceed(*sets, rows, lanes, mask, walks);
}

}  // namespace

const jit::RayHost& query_host() {
  static constexpr jit::RayHost kHost = {serve};
  return kHost;
}

decltype(Walk::exists) existence_test(const jit::BoundSets& sets) {
  return sets.watch != nullptr ? sets.watch->structure_exists : nullptr;
}

}  // namespace scoria::rays
