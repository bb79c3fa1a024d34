// Structures that are built and traced without a device.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "ray_tracing/build.h"
#include "ray_tracing/traversal.h"

namespace scoria::test {

using Point = std::array<float, 3>;
using Corners = std::array<Point, 3>;
using Memory = std::vector<std::byte>;

inline constexpr VkTransformMatrixKHR kIdentity = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

// References are the addresses of `bottoms`.
inline Memory build_on_host(rays::Content content, const rays::Geometry& geometry,
                            std::span<const Memory* const> bottoms = {}, const Memory* updated = nullptr) {
  const auto nothing = [](uint64_t) { return rays::Bytes(); };
  const auto find = [&](uint64_t address) {
    const auto found =
        std::ranges::find(bottoms, address, [](const Memory* m) { return reinterpret_cast<uint64_t>(m->data()); });
    return found != bottoms.end() ? rays::Bytes(**found) : rays::Bytes();
  };
  const rays::References references = {nothing, find};
  const rays::BuildInput input = {content, {&geometry, 1}, references};
  const rays::BuildSizes sizes = rays::build_sizes(content, geometry.count);
  Memory structure(sizes.structure);
  Memory scratch(sizes.scratch);
  updated != nullptr ? rays::update_structure(input, *updated, structure)
                     : rays::build_structure(input, structure, scratch);
  structure.resize(rays::built_bytes(structure).size());
  return structure;
}

inline Memory build_triangles(const std::vector<Corners>& triangles, const Memory* updated = nullptr) {
  return build_on_host(
      rays::Content::Triangles,
      {static_cast<uint32_t>(triangles.size()), true, std::as_bytes(std::span(triangles)), sizeof(Point)}, {}, updated);
}

inline Memory build_instances(const Memory& bottom, const std::vector<VkTransformMatrixKHR>& transforms = {kIdentity}) {
  std::vector<VkAccelerationStructureInstanceKHR> instances;
  instances.reserve(transforms.size());
  for (const VkTransformMatrixKHR& transform : transforms) {
    instances.push_back({.transform = transform,
                         .mask = 1,
                         .accelerationStructureReference = reinterpret_cast<uint64_t>(bottom.data())});
  }
  const Memory* const bottoms[] = {&bottom};
  return build_on_host(rays::Content::Instances,
                       {static_cast<uint32_t>(instances.size()), true, std::as_bytes(std::span(instances))}, bottoms);
}

// The candidates in their order, none of which is accepted, and then the committed hit if there is one.
inline std::vector<jit::RayHit> hits_of(const Memory& top, Point origin, Point direction, uint32_t flags = 0) {
  const jit::Ray ray = {reinterpret_cast<uint64_t>(top.data()), flags, 0xff,
                        {origin[0], origin[1], origin[2]},      0,     {direction[0], direction[1], direction[2]},
                        std::numeric_limits<float>::infinity()};
  rays::Walk walk;
  rays::begin(walk, ray, nullptr);
  std::vector<jit::RayHit> hits;
  jit::RayHit committed = {.t = ray.t_max};
  for (jit::RayHit candidate = {}; rays::advance(walk, ray, committed, candidate);) hits.push_back(candidate);
  if (committed.type != jit::HitType::None) hits.push_back(committed);
  return hits;
}

}  // namespace scoria::test
