// One worker's share of a launch. The vectors of a batch each run to their next trace, callable or report, and wait.
// All of those requests are then served together, so that the shaders which they call get full vectors.
#pragma once

#include <deque>
#include <vector>

#include "ray_tracing/batches.h"
#include "ray_tracing/launch.h"

namespace scoria::rays {

class Tracer : private jit::RayHost {
 public:
  Tracer(const ShaderGroups& groups, const jit::Resources& resources, const Launch& launch);
  Tracer(const Tracer&) = delete;
  Tracer& operator=(const Tracer&) = delete;

  // Runs the ray generation shader for a box of launch ids.
  void generate(const std::array<uint32_t, 3>& first, const std::array<uint32_t, 3>& end);

 private:
  struct Request {
    jit::RayCall call;
    uint32_t* rows;
    uint64_t mask;
  };

  // Some invocations, and what they have asked for.
  struct Level {
    Batches batches;
    std::vector<Invocation> invocations = {};
    std::vector<Request> requests = {};
    std::unique_ptr<Flight[]> flights = {};
    std::vector<Flight*> walking = {};
  };

  struct Record {
    const ShaderGroup* group;  // never null
    const std::byte* data;
  };

  static void serve(const jit::BoundSets* sets, jit::RayCall call, uint32_t* rows, uint32_t lanes, uint64_t mask,
                    std::byte* walks) noexcept;
  void serve_requests(Level& level);
  void serve_traces(Level& level);
  void serve_callables(Level& level);
  void serve_reports(Level& level);
  template <typename Visit>
  void for_each_request(Level& level, jit::RayCall call, const Visit& visit);

  // Returns whether the flight waits for a shader, which has been added to `calls`.
  bool walk_on(Flight& flight, std::vector<Invocation>& calls);
  Record find_record(const BindingTable& table, uint32_t index, jit::RayFault past, const Column& caller) const;
  Record find_hit_record(const Flight& flight, const jit::RayHit& hit) const;
  // Returns false if the group has no shader of this stage.
  bool add_call(std::vector<Invocation>& calls, const Record& record, VkShaderStageFlagBits stage,
                Invocation call) const;

  // The empty list of the invocations that run_calls() runs next.
  std::vector<Invocation>& begin_calls();
  void run_calls();

  const ShaderGroups& groups_;
  const Launch& launch_;
  jit::BoundSets sets_;
  jit::RayArgs args_;
  std::vector<jit::Routine*> routines_;
  std::deque<Level> levels_;
  size_t depth_ = 0;  // the levels that are running
  std::vector<std::unique_ptr<Walk>> walks_;
  std::vector<Walk*> free_walks_;
};

}  // namespace scoria::rays
