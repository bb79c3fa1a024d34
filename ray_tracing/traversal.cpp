#include "ray_tracing/traversal.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/base/simd.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ray_tracing/traversal.cpp"
#include <hwy/foreach_target.h>  // must precede the headers below

#include "ray_tracing/triangle_test-inl.h"

HWY_BEFORE_NAMESPACE();
namespace scoria::rays::HWY_NAMESPACE {
namespace {

namespace flag = jit::ray_flag;
using jit::RayHit;
using jit::RayInstance;
using Source = View<const std::byte>;

constexpr Link kNoLeaf = 0;

HWY_INLINE Source view_at(uint64_t address) { return Source(std::bit_cast<const std::byte*>(address)); }

// A ray in the space of one structure.
struct Line {
  Float4 origin;
  Float4 direction;
  Float4 inverse;  // finite and never 0, so that no box gives a NaN

  HWY_INLINE Line(Float4 start, Float4 step) : origin(start), direction(step) {
    constexpr float kLeast = 1e-30f;
    inverse = 1.0f / (magnitude(step) < kLeast ? splat(kLeast) : step);
  }
};

HWY_INLINE Line into_object(const Line& world, const RayInstance& instance) {
  const float* const m = instance.world_to_object;
  const auto column = [&](int i) { return Float4{m[i], m[4 + i], m[8 + i], 0}; };
  const auto turned = [&](const Float4& v) { return column(0) * v[0] + column(1) * v[1] + column(2) * v[2]; };
  return {turned(world.origin) + column(3), turned(world.direction)};
}

// A line as the test of boxes wants it. Each box is entered a little early and left a little late.
struct Slabs {
  Eight origin[3];
  Eight to_near[3];
  Eight to_far[3];
  size_t near_side[3];  // in bytes from a node; the far side is the other half of its 64

  HWY_INLINE explicit Slabs(const Line& line) {
    constexpr float kSlack = 0x1p-20f;
    const Float4 early = line.inverse * (1 - kSlack);
    const Float4 late = line.inverse * (1 + kSlack);
    for (size_t axis = 0; axis < 3; ++axis) {
      origin[axis] = line.origin[axis];
      to_near[axis] = early[axis];
      to_far[axis] = late[axis];
      near_side[axis] = 64 * axis + (line.inverse[axis] < 0 ? 32 : 0);
    }
  }
};

class Walker {
 public:
  HWY_INLINE Walker(Walk& walk, const jit::Ray& ray, RayHit& committed, RayHit& candidate)
      : walk_(walk),
        ray_(ray),
        committed_(committed),
        candidate_(candidate),
        top_(walk.stack + walk.height),
        t_min_(ray.t_min > 0 ? ray.t_min : 0.0f) {}

  HWY_INLINE bool run() {
    const Line world(Float4{ray_.origin[0], ray_.origin[1], ray_.origin[2], 0},
                     Float4{ray_.direction[0], ray_.direction[1], ray_.direction[2], 0});
    const Source scene = view_at(ray_.structure);
    while (true) {
      if (walk_.instance != nullptr) {
        if (const Outcome outcome = walk_instance(world); outcome != Outcome::Done) {
          walk_.height = outcome == Outcome::Candidate ? static_cast<uint32_t>(top_ - walk_.stack) : 0;
          return outcome == Outcome::Candidate;
        }
      }
      const Slabs slabs(world);
      do {
        const Link leaf = next_leaf(scene.nodes(), nullptr, slabs, walk_.stack);
        if (leaf == kNoLeaf) {
          walk_.height = 0;
          return false;
        }
        walk_.instance = scene.primitives<RayInstance>() + index_of(leaf);
      } while (!can_hit(*walk_.instance));
      walk_.floor = static_cast<uint32_t>(top_ - walk_.stack);
      *top_++ = 0;
    }
  }

 private:
  enum class Outcome : uint8_t { Done, Candidate, Ended };

  HWY_INLINE bool can_hit(const RayInstance& instance) {
    if ((instance.mask & ray_.cull_mask) == 0 || instance.structure == 0) return false;
    if (HWY_UNLIKELY(walk_.exists != nullptr) && !walk_.exists(instance.structure)) {
      walk_.destroyed = instance.structure;
      return false;
    }
    const Content content = view_at(instance.structure).header().content;
    return content == Content::Triangles ? (ray_.flags & flag::kSkipTriangles) == 0
                                         : content == Content::Boxes && (ray_.flags & flag::kSkipBoxes) == 0;
  }

  static HWY_INLINE void prefetch(const Node* nodes, const float* triangles, Link link) {
    const auto* const node = reinterpret_cast<const float*>(nodes + index_of(link));
    const float* const start =
        count_of(link) == 0 || triangles == nullptr ? node : triangles + size_t{kTriangleWords} * index_of(link);
    for (size_t line = 0; line < 4; ++line) __builtin_prefetch(start + 16 * line);
  }

  // Goes down from the top of the stack, nearest first.
  HWY_INLINE Link next_leaf(const Node* nodes, const float* triangles, const Slabs& slabs, const uint64_t* floor) {
    const Eight t_min = t_min_;
    const Eight t_max = committed_.t;
    const uint64_t last = uint64_t{std::bit_cast<uint32_t>(committed_.t)} << 32 | UINT32_MAX;
    uint64_t* top = top_;
    while (top != floor) {
      const uint64_t entry = *--top;
      if (entry > last) continue;
      for (auto link = static_cast<Link>(entry);;) {
        if (count_of(link) != 0) {
          top_ = top;
          return link;
        }
        const Node& node = nodes[index_of(link)];
        const auto* const bytes = reinterpret_cast<const std::byte*>(&node);
        const auto near = [&](int i) HWY_ATTR {
          return (Eight(bytes + slabs.near_side[i]) - slabs.origin[i]) * slabs.to_near[i];
        };
        const auto far = [&](int i) HWY_ATTR {
          return (Eight(bytes + (slabs.near_side[i] ^ 32)) - slabs.origin[i]) * slabs.to_far[i];
        };
        const Eight enter = max_by_bits(max_by_bits(near(0), near(1)), max_by_bits(near(2), t_min));
        const Eight leave = min_by_bits(min_by_bits(far(0), far(1)), min_by_bits(far(2), t_max));
        uint32_t met = above_by_bits(enter, leave) ^ 0xff;
        if (met == 0) break;
        const int first = std::countr_zero(met);
        link = node.links[first];
        prefetch(nodes, triangles, link);
        met &= met - 1;
        if (met == 0) continue;
        uint32_t distances[kWidth];
        enter.store(distances);
        uint64_t nearest = uint64_t{distances[first]} << 32 | link;
        const uint64_t* const siblings = top;
        do {
          const int child = std::countr_zero(met);
          prefetch(nodes, triangles, node.links[child]);
          const uint64_t other = uint64_t{distances[child]} << 32 | node.links[child];
          uint64_t sinking = std::max(nearest, other);
          nearest = std::min(nearest, other);
          for (uint64_t* place = top;; --place) {
            if (place == siblings) {
              *place = sinking;
              break;
            }
            *place = std::min(sinking, place[-1]);
            sinking = std::max(sinking, place[-1]);
          }
          ++top;
          met &= met - 1;
        } while (met != 0);
        link = static_cast<Link>(nearest);
      }
    }
    top_ = top;
    return kNoLeaf;
  }

  HWY_INLINE Outcome walk_instance(const Line& world) {
    const uint64_t* const floor = walk_.stack + walk_.floor;
    const Line line = into_object(world, *walk_.instance);
    if (HWY_UNLIKELY(!is_finite(line.origin * 0 + line.direction))) {
      top_ = walk_.stack + walk_.floor;
      return Outcome::Done;
    }
    const Source object = view_at(walk_.instance->structure);
    const bool has_triangles = object.header().content == Content::Triangles;
    const Node* const nodes = object.nodes();
    const float* const words = object.primitives<float>();
    const Slabs slabs(line);
    Shear shear;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    shear.set(line.origin, line.direction, line.inverse);
    while (true) {
      const Link leaf = next_leaf(nodes, has_triangles ? words : nullptr, slabs, floor);
      if (leaf == kNoLeaf) return Outcome::Done;
      if (HWY_UNLIKELY(!has_triangles)) {
        if (offer_box(words + size_t{2} * index_of(leaf))) return Outcome::Candidate;
        continue;
      }
      const float* const rows = words + size_t{kTriangleWords} * index_of(leaf);
      const uint32_t tested = std::exchange(walk_.tested, 0);
      LeafHits hits;  // NOLINT(cppcoreguidelines-pro-type-member-init)
      if (!test_triangles(rows, count_of(leaf), shear, t_min_, committed_.t, hits)) continue;
      if (const Outcome outcome = offer_triangles(rows, leaf, hits, tested); outcome != Outcome::Done) return outcome;
    }
  }

  HWY_INLINE bool is_opaque(uint32_t geometry) const {
    if ((ray_.flags & (flag::kOpaque | flag::kNoOpaque)) != 0) return (ray_.flags & flag::kOpaque) != 0;
    const uint32_t forced = walk_.instance->flags;
    return (forced & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR) != 0 ||
           ((forced & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR) == 0 && (geometry & kOpaqueBit) != 0);
  }

  HWY_INLINE bool is_culled(bool opaque) const {
    return (ray_.flags & (opaque ? flag::kCullOpaque : flag::kCullNoOpaque)) != 0;
  }

  HWY_INLINE bool offer_box(const float* words) {
    const auto geometry = std::bit_cast<uint32_t>(words[1]);
    const bool opaque = is_opaque(geometry);
    if (is_culled(opaque)) return false;
    candidate_ = {.instance = walk_.instance,
                  .type = jit::HitType::Box,
                  .t = committed_.t,
                  .primitive = std::bit_cast<uint32_t>(words[0]) & kMaxPrimitives,
                  .geometry = geometry & kMaxGeometries,
                  .is_opaque = opaque};
    return true;
  }

  // Takes the nearest that is not culled. After a candidate, the leaf is tested again for the rest.
  HWY_INLINE Outcome offer_triangles(const float* rows, Link leaf, const LeafHits& hits, uint32_t tested) {
    const uint32_t instance_flags = walk_.instance->flags;
    const uint32_t front =
        (instance_flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR) != 0 ? ~hits.front : hits.front;
    uint32_t lanes = hits.lanes & ~tested;
    if ((instance_flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR) == 0) {
      lanes &=
          ((ray_.flags & flag::kCullBack) != 0 ? front : ~0u) & ((ray_.flags & flag::kCullFront) != 0 ? ~front : ~0u);
    }
    const uint32_t count = count_of(leaf);
    while (lanes != 0) {
      int lane = std::countr_zero(lanes);
      for (uint32_t rest = lanes & (lanes - 1); rest != 0; rest &= rest - 1) {
        if (hits.t[std::countr_zero(rest)] < hits.t[lane]) lane = std::countr_zero(rest);
      }
      lanes &= ~(1u << lane);
      const auto geometry = std::bit_cast<uint32_t>(rows[kGeometryRow * count + lane]);
      const bool opaque = is_opaque(geometry);
      if (is_culled(opaque)) continue;
      const float sum = hits.weights[0][lane] + hits.weights[1][lane] + hits.weights[2][lane];
      (opaque ? committed_ : candidate_) = {
          .instance = walk_.instance,
          .corners = rows + lane,
          .corner_stride = 4 * count,
          .type = jit::HitType::Triangle,
          .t = hits.t[lane],
          .barycentrics = {std::abs(hits.weights[1][lane] / sum), std::abs(hits.weights[2][lane] / sum)},
          .kind = (front >> lane & 1) != 0 ? jit::kFrontFace : jit::kBackFace,
          .primitive = std::bit_cast<uint32_t>(rows[kPrimitiveRow * count + lane]) & kMaxPrimitives,
          .geometry = geometry & kMaxGeometries,
          .is_opaque = opaque};
      if (opaque) return (ray_.flags & flag::kFirstHit) != 0 ? Outcome::Ended : Outcome::Done;
      if (lanes != 0) {
        walk_.tested = ~lanes;
        *top_++ = leaf;
      }
      return Outcome::Candidate;
    }
    return Outcome::Done;
  }

  Walk& walk_;
  const jit::Ray& ray_;
  RayHit& committed_;
  RayHit& candidate_;
  uint64_t* top_;
  const float t_min_;
};

}  // namespace

bool walk_on(Walk& walk, const jit::Ray& ray, RayHit& committed, RayHit& candidate) {
  return Walker(walk, ray, committed, candidate).run();
}

}  // namespace scoria::rays::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scoria::rays {

Fault begin(Walk& walk, const jit::Ray& ray, decltype(Walk::exists) exists) {
  walk.exists = exists;
  walk.destroyed = 0;
  walk.instance = nullptr;
  walk.height = walk.floor = walk.tested = 0;
  const float numbers[] = {ray.origin[0],    ray.origin[1],    ray.origin[2], ray.direction[0],
                           ray.direction[1], ray.direction[2], ray.t_min,     ray.t_max};
  for (uint32_t i = 0; i < std::size(numbers); ++i) {
    if (i < 6 ? std::isfinite(numbers[i]) : !std::isnan(numbers[i])) continue;
    return {jit::RayFault::NotFinite, std::bit_cast<uint32_t>(numbers[i]), i};
  }
  const bool is_ordered = ray.t_min >= 0 && ray.t_min <= ray.t_max;
  if (ray.structure != 0 && ray.t_min <= ray.t_max && !std::signbit(ray.t_max)) {
    if (exists != nullptr && !exists(ray.structure)) {
      walk.destroyed = ray.structure;
    } else if (std::bit_cast<const Header*>(ray.structure)->content == Content::Instances) {
      walk.stack[walk.height++] = 0;
    }
  }
  if (is_ordered) return fault_of(walk);
  return {jit::RayFault::Range, std::bit_cast<uint32_t>(ray.t_min), std::bit_cast<uint32_t>(ray.t_max)};
}

bool advance(Walk& walk, const jit::Ray& ray, jit::RayHit& committed, jit::RayHit& candidate) {
  static const auto go_on = SCORIA_DISPATCH(walk_on);
  return walk.height != 0 && go_on(walk, ray, committed, candidate);
}

}  // namespace scoria::rays
#endif
