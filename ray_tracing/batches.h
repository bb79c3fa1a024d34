// Calls the shaders of a ray-tracing pipeline: sorts invocations by their shader, and packs each shader's into vectors.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "ray_tracing/column.h"
#include "ray_tracing/shader_groups.h"

namespace scoria::rays {

using Attributes = std::array<uint32_t, jit::kMaxAttributeBytes / 4>;

// What an invocation passes on to those that it calls.
struct Lineage {
  std::array<uint32_t, 3> launch_id = {};
  uint32_t recursion = 0;
};

// A ray of a pipeline, from its trace until its last shader has returned.
struct Flight {
  jit::Ray ray;
  jit::RayHit committed;
  jit::RayHit candidate;
  const struct Invocation* caller;
  Column frame;  // the caller's
  Walk* walk;
  const ShaderGroup* group;  // of the candidate
  jit::Verdict verdict;      // on the hit that was last reported
  bool has_ended;
  // Of boxes only.
  Attributes committed_attributes;
  Attributes candidate_attributes;
};

struct Invocation {
  uint32_t shader = 0;
  jit::Verdict verdict = jit::Verdict::Accept;
  const std::byte* record = nullptr;
  Lineage lineage;
  Column caller;  // whose request says where the payload is
  Flight* flight = nullptr;
};

// One for each depth of calls, as it holds the memory of the invocations that are running.
class Batches {
 public:
  // `args` lacks the frames and the count.
  Batches(const ShaderGroups& groups, const jit::RayArgs& args, std::span<jit::Routine*> routines)
      : groups_(groups), args_(args), routines_(routines), counts_(routines.size()) {}

  // Those of one shader keep their order.
  void run(std::span<Invocation> invocations);

  // While a routine runs: the invocations of one of its vectors.
  Invocation* const* vector_at(const uint32_t* rows) const {
    const auto offset = static_cast<size_t>(reinterpret_cast<const std::byte*>(rows) - args_.frames);
    return &running_[offset / frame_bytes_ * jit::kLanes];
  }

 private:
  struct alignas(64) Row {
    uint32_t words[jit::kLanes];
  };

  void run_shader(uint32_t index, std::span<Invocation* const> invocations);
  Column column_of(size_t number) const;

  const ShaderGroups& groups_;
  jit::RayArgs args_;
  std::span<jit::Routine*> routines_;  // by shader; null until it is first called
  std::vector<uint32_t> counts_;       // by shader; zeros between calls
  std::vector<uint32_t> met_;          // the shaders that have a count
  std::vector<Invocation*> sorted_;
  std::span<Invocation* const> running_;
  std::unique_ptr<Row[]> frames_;
  size_t capacity_ = 0;  // in bytes
  size_t frame_bytes_ = 0;
};

}  // namespace scoria::rays
