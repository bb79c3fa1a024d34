#include "ray_tracing/tracer.h"

#include <algorithm>
#include <cstring>

#include "core/common/error.h"
#include "core/os/thread.h"
#include "core/tasks/deferred_failure.h"
#include "ray_tracing/queries.h"

namespace scoria::rays {
namespace {

using jit::RayCall;
using jit::RayFault;
using jit::RayFrame;
using jit::Verdict;

constexpr ShaderGroup kNoShaders;
constexpr size_t kBatchInvocations = size_t{jit::kMaxRayVectors} * jit::kLanes;
// Callable shaders may nest without a stated limit.
constexpr size_t kMostLevels = 1024;
constexpr ptrdiff_t kLeastStackBytes = ptrdiff_t{1} << 20;

VkShaderGroupShaderKHR role_of(VkShaderStageFlagBits stage) {
  if (stage == VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR) return VK_SHADER_GROUP_SHADER_CLOSEST_HIT_KHR;
  if (stage == VK_SHADER_STAGE_ANY_HIT_BIT_KHR) return VK_SHADER_GROUP_SHADER_ANY_HIT_KHR;
  return stage == VK_SHADER_STAGE_INTERSECTION_BIT_KHR ? VK_SHADER_GROUP_SHADER_INTERSECTION_KHR
                                                       : VK_SHADER_GROUP_SHADER_GENERAL_KHR;
}

Invocation call_for(Flight& flight) {
  const Lineage& lineage = flight.caller->lineage;
  return {.lineage = {lineage.launch_id, lineage.recursion + 1}, .caller = flight.frame, .flight = &flight};
}

void apply(Verdict verdict, Flight& flight) {
  if (verdict == Verdict::Ignore) return;
  flight.committed = flight.candidate;
  if (flight.candidate.type == jit::HitType::Box) flight.committed_attributes = flight.candidate_attributes;
  flight.has_ended = verdict == Verdict::Terminate || (flight.ray.flags & jit::ray_flag::kFirstHit) != 0;
}

}  // namespace

Tracer::Tracer(const ShaderGroups& groups, const jit::Resources& resources, const Launch& launch)
    : jit::RayHost{serve},
      groups_(groups),
      launch_(launch),
      sets_(*resources.sets),
      args_{.resources = {&sets_, resources.push_constants},
            .launch_size = {launch.size[0], launch.size[1], launch.size[2]}},
      routines_(groups.shaders().size()) {
  sets_.rays = this;
}

void Tracer::generate(const std::array<uint32_t, 3>& first, const std::array<uint32_t, 3>& end) {
  std::array<uint32_t, sizeof(jit::RayNotes) / 4> unheard = {};
  const Record record = find_record(launch_.generation, 0, RayFault::None, {unheard.data(), 1, 0});
  std::vector<Invocation>& calls = begin_calls();
  for (uint32_t z = first[2]; z < end[2]; ++z) {
    for (uint32_t y = first[1]; y < end[1]; ++y) {
      for (uint32_t x = first[0]; x < end[0]; ++x) {
        add_call(calls, record, VK_SHADER_STAGE_RAYGEN_BIT_KHR, {.lineage = {{x, y, z}}});
      }
    }
  }
  run_calls();
}

std::vector<Invocation>& Tracer::begin_calls() {
  if (depth_ == levels_.size()) {
    const std::span stack = thread_stack();
    const ptrdiff_t left = static_cast<const std::byte*>(__builtin_frame_address(0)) - stack.data();
    if (depth_ == kMostLevels || (depth_ != 0 && !stack.empty() && left >= 0 && left < kLeastStackBytes)) {
      throw Error(VK_ERROR_DEVICE_LOST, "ray-tracing shaders call each other too deeply");
    }
    levels_.push_back({Batches(groups_, args_, routines_)});
  }
  levels_[depth_].invocations.clear();
  return levels_[depth_].invocations;
}

void Tracer::run_calls() {
  Level& level = levels_[depth_++];
  try {
    level.batches.run(level.invocations);
  } catch (...) {
    defer_current_exception();
  }
  level.requests.clear();
  --depth_;
}

// The vectors take turns in order, so the first to have asked is the first to come back for its answer.
void Tracer::serve(const jit::BoundSets* sets, RayCall call, uint32_t* rows, uint32_t lanes, uint64_t mask,
                   std::byte* walks) noexcept {
  if (call == RayCall::Proceed) return query_host().call(sets, call, rows, lanes, mask, walks);
  auto& tracer = static_cast<Tracer&>(const_cast<jit::RayHost&>(*sets->rays));
  Level& level = tracer.levels_[tracer.depth_ - 1];
  try {
    if (call != RayCall::Await) {
      level.requests.push_back({call, rows, mask});
    } else if (!level.requests.empty() && level.requests.front().rows == rows) {
      tracer.serve_requests(level);
    }
  } catch (...) {
    defer_current_exception();
  }
}

void Tracer::serve_requests(Level& level) {
  const auto any_is = [&](RayCall call) { return std::ranges::count(level.requests, call, &Request::call) != 0; };
  if (!has_deferred_failure()) {
    if (any_is(RayCall::Trace)) serve_traces(level);
    if (any_is(RayCall::Callable)) serve_callables(level);
    if (any_is(RayCall::Report)) serve_reports(level);
  }
  level.requests.clear();
}

template <typename Visit>
void Tracer::for_each_request(Level& level, RayCall call, const Visit& visit) {
  for (const Request& request : level.requests) {
    if (request.call != call) continue;
    Invocation* const* const vector = level.batches.vector_at(request.rows);
    for (uint64_t mask = request.mask; mask != 0; mask &= mask - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(mask));
      visit(*vector[lane], Column(request.rows, jit::kLanes, lane));
    }
  }
}

Tracer::Record Tracer::find_record(const BindingTable& table, uint32_t index, RayFault past,
                                   const Column& caller) const {
  if (table.memory.empty()) return {&kNoShaders, nullptr};
  const uint64_t offset = index * table.stride;
  if (offset + kHandleBytes > table.size && table.stride != 0) [[unlikely]] {
    caller.note({past, index, static_cast<uint32_t>((table.size + table.stride - kHandleBytes) / table.stride)});
  }
  if (offset + kHandleBytes > table.memory.size()) return {&kNoShaders, nullptr};
  uint64_t key = 0;
  std::memcpy(&key, &table.memory[offset], sizeof key);
  const ShaderGroup* const group = groups_.find(key);
  if (group == nullptr && key != 0 && offset + kHandleBytes <= table.size)
    caller.note({RayFault::UnknownHandle, index});
  return {group != nullptr ? group : &kNoShaders, table.memory.data() + offset + kHandleBytes};
}

Tracer::Record Tracer::find_hit_record(const Flight& flight, const jit::RayHit& hit) const {
  const uint32_t offset = flight.frame.get<uint32_t>(offsetof(RayFrame, request.table_offset)) & 0xf;
  const uint32_t stride = flight.frame.get<uint32_t>(offsetof(RayFrame, request.table_stride)) & 0xf;
  return find_record(launch_.hit, hit.instance->table_offset + offset + hit.geometry * stride, RayFault::PastHitTable,
                     flight.frame);
}

bool Tracer::add_call(std::vector<Invocation>& calls, const Record& record, VkShaderStageFlagBits stage,
                      Invocation call) const {
  call.shader = record.group->shaders[role_of(stage)];
  call.record = record.data;
  if (call.shader == ShaderGroup::kUnused) return false;
  if (role_of(stage) == VK_SHADER_GROUP_SHADER_GENERAL_KHR && record.group->general_stage != stage) return false;
  calls.push_back(call);
  return true;
}

bool Tracer::walk_on(Flight& flight, std::vector<Invocation>& calls) {
  while (!flight.has_ended && advance(*flight.walk, flight.ray, flight.committed, flight.candidate)) {
    const Record record = find_hit_record(flight, flight.candidate);
    const bool is_box = flight.candidate.type == jit::HitType::Box;
    flight.group = record.group;
    if (add_call(calls, record, is_box ? VK_SHADER_STAGE_INTERSECTION_BIT_KHR : VK_SHADER_STAGE_ANY_HIT_BIT_KHR,
                 call_for(flight))) {
      return true;
    }
    if (!is_box) apply(Verdict::Accept, flight);
  }
  flight.frame.note(fault_of(*flight.walk));
  free_walks_.push_back(flight.walk);
  return false;
}

void Tracer::serve_traces(Level& level) {
  if (!level.flights) level.flights = std::make_unique_for_overwrite<Flight[]>(kBatchInvocations);
  std::vector<Invocation>& calls = begin_calls();
  Flight* end = level.flights.get();
  for_each_request(level, RayCall::Trace, [&](const Invocation& caller, const Column& frame) {
    const uint32_t recursion = caller.lineage.recursion + 1;
    if (recursion == groups_.max_recursion() + 1) frame.note({RayFault::Recursion, recursion, groups_.max_recursion()});
    if (recursion > kMaxRecursion) return;
    if (free_walks_.empty()) free_walks_.push_back(walks_.emplace_back(std::make_unique_for_overwrite<Walk>()).get());
    Flight& flight = *end++;
    flight.ray = frame.get<jit::Ray>(offsetof(RayFrame, request.ray));
    flight.ray.flags |= groups_.ray_flags();
    flight.committed = {.t = flight.ray.t_max};
    flight.caller = &caller;
    flight.frame = frame;
    flight.walk = free_walks_.back();
    free_walks_.pop_back();
    flight.has_ended = false;
    frame.note(begin(*flight.walk, flight.ray, existence_test(sets_)));
    walk_on(flight, calls);
  });
  while (!calls.empty()) {
    run_calls();
    if (has_deferred_failure()) return;
    level.walking.clear();
    for (const Invocation& call : calls) {
      if (call.flight->candidate.type == jit::HitType::Triangle) apply(call.verdict, *call.flight);
      level.walking.push_back(call.flight);
    }
    calls.clear();
    for (Flight* flight : level.walking) walk_on(*flight, calls);
  }
  for (Flight& flight : std::span(level.flights.get(), end)) {
    if (flight.committed.type == jit::HitType::None) {
      const uint32_t index = flight.frame.get<uint32_t>(offsetof(RayFrame, request.index)) & 0xffff;
      add_call(calls, find_record(launch_.miss, index, RayFault::PastMissTable, flight.frame),
               VK_SHADER_STAGE_MISS_BIT_KHR, call_for(flight));
    } else if ((flight.ray.flags & jit::ray_flag::kSkipClosestHit) == 0) {
      add_call(calls, find_hit_record(flight, flight.committed), VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, call_for(flight));
    }
  }
  run_calls();
}

void Tracer::serve_callables(Level& level) {
  std::vector<Invocation>& calls = begin_calls();
  for_each_request(level, RayCall::Callable, [&](const Invocation& caller, const Column& frame) {
    const auto index = frame.get<uint32_t>(offsetof(RayFrame, request.index));
    add_call(calls, find_record(launch_.callable, index, RayFault::PastCallableTable, frame),
             VK_SHADER_STAGE_CALLABLE_BIT_KHR, {.lineage = caller.lineage, .caller = frame});
  });
  run_calls();
}

void Tracer::serve_reports(Level& level) {
  std::vector<Invocation>& calls = begin_calls();
  const auto is_in_range = [](const Flight& flight, float t) {
    return t >= std::max(flight.ray.t_min, 0.0f) && t <= flight.committed.t;
  };
  for_each_request(level, RayCall::Report, [&](const Invocation& caller, const Column& frame) {
    Flight& flight = *caller.flight;
    flight.verdict = Verdict::Ignore;
    const auto t = frame.get<float>(offsetof(RayFrame, request.ray.t_max));
    if (!is_in_range(flight, t)) return;
    flight.verdict = Verdict::Accept;
    flight.candidate.t = std::abs(t);
    flight.candidate.kind = frame.get<uint32_t>(offsetof(RayFrame, request.index));
    const jit::RayInterface& shader = groups_.shaders()[caller.shader]->info().rays;
    flight.candidate_attributes = {};
    frame.from(shader.attribute_offset).read(std::span(flight.candidate_attributes).first(shader.attribute_bytes / 4));
    if (flight.candidate.is_opaque != 0) return;
    add_call(calls, {flight.group, caller.record}, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, call_for(flight));
  });
  run_calls();
  for (const Invocation& call : calls) call.flight->verdict = call.verdict;
  for_each_request(level, RayCall::Report, [&](const Invocation& caller, const Column& frame) {
    Flight& flight = *caller.flight;
    apply(flight.verdict, flight);
    frame.set(offsetof(RayFrame, given.hit.t), flight.committed.t);
    frame.set(offsetof(RayFrame, request.verdict), flight.has_ended ? Verdict::Terminate : flight.verdict);
  });
}

}  // namespace scoria::rays
