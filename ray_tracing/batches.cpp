#include "ray_tracing/batches.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/tasks/deferred_failure.h"

namespace scoria::rays {
namespace {

using jit::RayFrame;

// Invocations with more memory than this run fewer at a time.
constexpr size_t kBatchBytes = size_t{2} << 20;

// A shader may declare a larger payload than its caller has.
void share_payload(const Invocation& invocation, const jit::RayInterface& shader, const Column& frame, bool returns) {
  if (shader.payload_bytes == 0) return;
  const Column theirs =
      invocation.caller.from(invocation.caller.get<uint32_t>(offsetof(RayFrame, request.payload_offset)));
  const Column own = frame.from(shader.payload_offset);
  const uint32_t bytes =
      std::min(shader.payload_bytes, invocation.caller.get<uint32_t>(offsetof(RayFrame, request.payload_bytes)));
  returns ? own.copy_to(theirs, bytes) : theirs.copy_to(own, bytes);
}

void give(const Invocation& invocation, const jit::ShaderInfo& shader, const Column& frame) {
  frame.set(offsetof(RayFrame, given.launch_id), invocation.lineage.launch_id);
  frame.set(offsetof(RayFrame, given.record), reinterpret_cast<uint64_t>(invocation.record));
  share_payload(invocation, shader.rays, frame, false);
  const Flight* const flight = invocation.flight;
  if (flight == nullptr) return;
  // As it was asked for, without the pipeline's flags.
  frame.set(offsetof(RayFrame, given.ray), invocation.caller.get<jit::Ray>(offsetof(RayFrame, request.ray)));
  const bool is_over = (shader.stage & (VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR)) != 0;
  const jit::RayHit& hit = is_over ? flight->committed : flight->candidate;
  frame.set(offsetof(RayFrame, given.hit), hit);
  if (shader.rays.attribute_bytes == 0 || shader.stage == VK_SHADER_STAGE_INTERSECTION_BIT_KHR) return;
  const Column attributes = frame.from(shader.rays.attribute_offset);
  const size_t words = shader.rays.attribute_bytes / 4;
  if (hit.type == jit::HitType::Box) {
    attributes.write(std::span(is_over ? flight->committed_attributes : flight->candidate_attributes).first(words));
  } else {
    for (size_t i = 0; i < std::min<size_t>(words, 2); ++i)
      attributes[i] = std::bit_cast<uint32_t>(hit.barycentrics[i]);
  }
}

}  // namespace

void Batches::run(std::span<Invocation> invocations) {
  met_.clear();
  sorted_.resize(invocations.size());
  met_.reserve(invocations.size());
  for (const Invocation& invocation : invocations) {
    if (counts_[invocation.shader]++ == 0) met_.push_back(invocation.shader);
  }
  uint32_t start = 0;
  for (const uint32_t shader : met_) start += std::exchange(counts_[shader], start);
  for (Invocation& invocation : invocations) sorted_[counts_[invocation.shader]++] = &invocation;
  for (uint32_t& shader : met_) shader = std::exchange(counts_[shader], 0);
  start = 0;
  for (const uint32_t end : met_) {
    run_shader(sorted_[start]->shader, std::span(sorted_).subspan(start, end - start));
    start = end;
  }
}

Column Batches::column_of(size_t number) const {
  return {reinterpret_cast<uint32_t*>(args_.frames + number / jit::kLanes * frame_bytes_), jit::kLanes,
          static_cast<uint32_t>(number % jit::kLanes)};
}

void Batches::run_shader(uint32_t index, std::span<Invocation* const> invocations) {
  jit::Shader& shader = *groups_.shaders()[index];
  const jit::ShaderInfo& info = shader.info();
  if (routines_[index] == nullptr) {
    jit::Routine& routine = shader.ray_routine(*args_.resources.sets);
    routine.prepare();
    routines_[index] = &routine;
  }
  frame_bytes_ = jit::private_memory_bytes(info.private_bytes, info.ray_queries, jit::kLanes);
  const size_t most = std::clamp<size_t>(kBatchBytes / frame_bytes_, 1, jit::kMaxRayVectors) * jit::kLanes;
  for (; !invocations.empty() && !has_deferred_failure(); invocations = invocations.subspan(running_.size())) {
    running_ = invocations.first(std::min(invocations.size(), most));
    const size_t vectors = (running_.size() - 1) / jit::kLanes + 1;
    if (capacity_ < vectors * frame_bytes_) {
      frames_ = std::make_unique_for_overwrite<Row[]>(vectors * frame_bytes_ / sizeof(Row));
      capacity_ = vectors * frame_bytes_;
    }
    args_.frames = reinterpret_cast<std::byte*>(frames_.get());
    args_.invocations = static_cast<uint32_t>(running_.size());
    for (size_t i = 0; i < running_.size(); ++i) {
      if (i % jit::kLanes == 0)
        std::memset(&column_of(i)[0], 0, jit::private_row_bytes(info.private_bytes, jit::kLanes));
      give(*running_[i], info, column_of(i));
    }
    routines_[index]->entry<jit::RayFunction>()(&args_);
    for (size_t i = 0; i < running_.size(); ++i) {
      share_payload(*running_[i], info.rays, column_of(i), true);
      running_[i]->verdict = column_of(i).get<jit::Verdict>(offsetof(RayFrame, given.verdict));
    }
  }
}

}  // namespace scoria::rays
