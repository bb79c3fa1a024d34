// The contract between generated code and the ray tracer. They meet in a vector's private memory, whose word w of lane
// i is word w * lanes + i. Each structure below is laid out that way, one for each lane.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "shader_jit/abi/resources.h"

namespace scoria::jit {

inline constexpr VkShaderStageFlags kRayStages =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
    VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;

// As in SPIR-V.
namespace ray_flag {
inline constexpr uint32_t kOpaque = 0x1;
inline constexpr uint32_t kNoOpaque = 0x2;
inline constexpr uint32_t kFirstHit = 0x4;
inline constexpr uint32_t kSkipClosestHit = 0x8;
inline constexpr uint32_t kCullBack = 0x10;
inline constexpr uint32_t kCullFront = 0x20;
inline constexpr uint32_t kCullOpaque = 0x40;
inline constexpr uint32_t kCullNoOpaque = 0x80;
inline constexpr uint32_t kSkipTriangles = 0x100;
inline constexpr uint32_t kSkipBoxes = 0x200;
}  // namespace ray_flag

inline constexpr uint32_t kFrontFace = 0xfe;
inline constexpr uint32_t kBackFace = 0xff;
// Twice maxRayHitAttributeSize, which is measured without padding.
inline constexpr uint32_t kMaxAttributeBytes = 64;

struct Ray {
  uint64_t structure;  // the top level's address, or 0
  uint32_t flags;
  uint32_t cull_mask;
  float origin[3];
  float t_min;
  float direction[3];
  float t_max;
};

// In a top-level structure's memory. Matrices are three rows of four.
struct RayInstance {
  float world_to_object[12];
  float object_to_world[12];
  uint64_t structure;
  uint32_t mask;
  uint32_t flags;  // VkGeometryInstanceFlagsKHR
  uint32_t index;
  uint32_t custom_index;
  uint32_t table_offset;
  uint32_t unused;
};

enum class HitType : uint32_t { None, Triangle, Box };  // as RayQueryCommittedIntersectionType

struct RayHit {
  const RayInstance* instance;
  const float* corners;    // of a triangle: x, y and z of each in turn
  uint32_t corner_stride;  // bytes between them
  HitType type;
  float t;
  float barycentrics[2];
  uint32_t kind;
  uint32_t primitive;
  uint32_t geometry;
  uint32_t is_opaque;
  uint32_t unused;
};

enum class QueryPhase : uint32_t { Ended, Fresh, AtCandidate };

struct RayQuery {
  Ray ray;
  RayHit candidate;
  RayHit committed;
  QueryPhase phase;
  uint32_t number;  // among the shader's queries
};

// After its rows, private memory has this much for each query and lane. Generated code neither reads nor clears it.
inline constexpr uint32_t kWalkBytes = 2816;

constexpr size_t private_row_bytes(uint32_t lane_bytes, uint32_t lanes) {
  return (size_t{lane_bytes} / 4 + 1) * lanes * 4;
}
constexpr size_t private_memory_bytes(uint32_t lane_bytes, uint32_t queries, uint32_t lanes) {
  return private_row_bytes(lane_bytes, lanes) + size_t{queries} * lanes * kWalkBytes;
}

// What the checks are told of the last call. Each has a value and a bound.
enum class RayFault : uint32_t {
  None,
  NotFinite,  // the bits of a number of the ray, and its place among the eight
  Range,      // the bits of t_min and t_max
  Destroyed,  // the halves of a structure's address
  Recursion,
  // An index, and the records of its table.
  PastHitTable,
  PastMissTable,
  PastCallableTable,
  UnknownHandle,
};

// The start of private memory, in any shader that traces.
struct RayNotes {
  RayFault fault;
  uint32_t value;
  uint32_t bound;
  uint32_t query;  // the offset of the RayQuery that proceeds
};

enum class Verdict : uint32_t { Accept, Ignore, Terminate };

// The start of private memory in the ray-tracing stages.
struct RayFrame {
  RayNotes notes;

  // What the shader is called with. An intersection shader's `hit.t` follows the hits that it reports.
  struct Given {
    uint32_t launch_id[3];
    Verdict verdict;  // an any-hit shader's result
    const std::byte* record;
    Ray ray;
    RayHit hit;
  } given;

  // What it asks for.
  struct Request {
    Ray ray;         // of a report: just t_max
    uint32_t index;  // of a miss or callable record; of a report, the kind
    uint32_t table_offset;
    uint32_t table_stride;
    uint32_t payload_offset;  // in private memory
    uint32_t payload_bytes;
    Verdict verdict;  // of a report
  } request;
};

enum class RayCall : uint32_t {
  Proceed,
  // These three only note a request. The shader then waits at a barrier for the other vectors to make theirs.
  Trace,
  Callable,
  Report,
  Await,  // after that barrier
};

struct RayHost {
  // `mask` has a bit for each active lane, and `walks` is what follows the rows.
  void (*call)(const BoundSets* sets, RayCall call, uint32_t* rows, uint32_t lanes, uint64_t mask,
               std::byte* walks) noexcept;
};

inline constexpr uint32_t kMaxRayVectors = 32;

// A routine of a ray-tracing stage runs a batch of invocations. It does not clear their memory.
struct RayArgs {
  Resources resources;
  std::byte* frames;     // private_memory_bytes() for each vector
  uint32_t invocations;  // 1 to kMaxRayVectors * kLanes
  uint32_t launch_size[3];
};

using RayFunction = void (*)(const RayArgs*);

// Where the variables that a caller shares lie in private memory.
struct RayInterface {
  uint32_t payload_offset = 0;
  uint32_t payload_bytes = 0;
  uint32_t attribute_offset = 0;
  uint32_t attribute_bytes = 0;
};

}  // namespace scoria::jit
