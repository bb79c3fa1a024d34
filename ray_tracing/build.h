// Builds and updates acceleration structures, on all workers. Equal input gives equal bytes.
#pragma once

#include <span>

#include "ray_tracing/geometry.h"

namespace scoria::rays {

struct BuildSizes {
  uint64_t structure = 0;
  uint64_t scratch = 0;  // an update needs none
};
BuildSizes build_sizes(Content content, uint64_t primitives);

struct BuildInput {
  Content content;
  std::span<const Geometry> geometries;
  const References& references;
  bool allows_update = false;  // inactive primitives keep their places

  uint64_t primitives() const;
};

// These throw Error, before they write anything, if memory is too short or the input does not suit the source.
void build_structure(const BuildInput& input, std::span<std::byte> target, std::span<std::byte> scratch);
// Keeps the tree, and fits its boxes to the new input. `source` may be `target`.
void update_structure(const BuildInput& input, Bytes source, std::span<std::byte> target);
// The copy is compact, as every structure is.
void copy_structure(Bytes source, std::span<std::byte> target);

}  // namespace scoria::rays
