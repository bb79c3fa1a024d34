// Arranges boxes into a tree, by the surface-area heuristic. The tree does not depend on the number of threads.
#pragma once

#include <span>
#include <vector>

#include "core/common/function_ref.h"
#include "ray_tracing/box.h"

namespace scoria::rays {

// The most nodes that a tree can have. A node with room for another child has only leaves, and more primitives than fit
// one; each other node has eight children.
constexpr uint32_t most_nodes(uint32_t primitives, uint32_t leaf_size) {
  const uint64_t with_room = primitives / (leaf_size + 1);
  return static_cast<uint32_t>((primitives + with_room * (7 - leaf_size)) / 7 + 1);
}

// Gets a leaf's boxes, and their place in the order of all leaves. Any thread may call it.
using MakeLeaf = FunctionRef<Link(std::span<const Box> boxes, uint32_t first)>;

// Returns the links of each node. The boxes are not empty, and their areas are finite. Their fourth lanes are the
// caller's. `spare` is as long as `boxes`, and both are overwritten.
std::vector<Links> build_hierarchy(std::span<Box> boxes, std::span<Box> spare, uint32_t leaf_size, MakeLeaf make_leaf);

}  // namespace scoria::rays
