// A build finds the tree and writes which primitives each leaf has. The rest is a refit, which an update also does.
#include "ray_tracing/build.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "core/common/error.h"
#include "core/cpu/float_mode.h"
#include "core/tasks/scheduler.h"
#include "ray_tracing/hierarchy.h"

namespace scoria::rays {
namespace {

using Target = View<std::byte>;

constexpr uint32_t kTaskPrimitives = 4096;
constexpr uint32_t kTaskNodes = 128;

void require_room(const char* what, uint64_t given, uint64_t needed) {
  if (given >= needed) return;
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT,
              std::string(what) + " has " + std::to_string(given) + " bytes, and needs " + std::to_string(needed));
}

// Calls `body` with the ends of each run of at most `length` numbers below `count`.
void for_runs(uint32_t count, uint32_t length, const char* name, FunctionRef<void(uint32_t first, uint32_t end)> body) {
  parallel_for((count + length - 1) / length,
               [&](uint32_t run, uint32_t) { body(run * length, std::min(count, (run + 1) * length)); }, name);
}

void write_instances(const BuildInput& input, Target target, uint32_t count) {
  if (input.content != Content::Instances) return;
  for_runs(count, kTaskPrimitives / 8, "instances", [&](uint32_t first, uint32_t end) {
    for (uint32_t i = first; i < end; ++i) {
      target.primitives<jit::RayInstance>()[i] = read_instance(input.geometries[0], i, input.references);
    }
  });
}

// The box of each primitive that gets a place. Its fourth lanes are the primitive's and the geometry's words.
std::span<Box> gather_boxes(const BuildInput& input, Target target, std::span<Box> boxes) {
  struct Run {
    uint32_t geometry;
    uint32_t first;
    std::span<Box> boxes;
  };
  std::vector<Run> runs;
  Box* end = boxes.data();
  for (uint32_t g = 0; g < input.geometries.size(); ++g) {
    for (uint32_t first = 0; first < input.geometries[g].count; first += kTaskPrimitives) {
      runs.push_back({g, first, {end, std::min(kTaskPrimitives, input.geometries[g].count - first)}});
      end += runs.back().boxes.size();
    }
  }
  const auto gather = [&](uint32_t task, uint32_t /*worker*/) {
    // These boxes only choose the tree, so they may be cut to where areas stay finite.
    constexpr float kFarthest = 1e14f;
    Run& run = runs[task];
    const Geometry& geometry = input.geometries[run.geometry];
    size_t kept = 0;
    for (uint32_t i = run.first; i < run.first + run.boxes.size(); ++i) {
      Box box = input.content == Content::Triangles ? bounds_of(read_triangle(geometry, i))
                : input.content == Content::Boxes   ? read_box(geometry, i)
                                                    : bounds_of(target.primitives<jit::RayInstance>()[i]);
      if (box.is_empty() && !input.allows_update) continue;
      box = box.is_empty() ? Box{splat(0), splat(0)} : Box{clamped(box.low, kFarthest), clamped(box.high, kFarthest)};
      box.low[3] = std::bit_cast<float>(i | kNormalBit);
      box.high[3] = std::bit_cast<float>(run.geometry | (geometry.is_opaque ? kOpaqueBit : 0) | kNormalBit);
      run.boxes[kept++] = box;
    }
    run.boxes = run.boxes.first(kept);
  };
  parallel_for(static_cast<uint32_t>(runs.size()), gather, "primitives");
  end = boxes.data();
  for (const Run& run : runs) {
    if (run.boxes.data() != end) std::ranges::copy(run.boxes, end);
    end += run.boxes.size();
  }
  return {boxes.data(), end};
}

uint32_t primitive_of(float word) { return std::bit_cast<uint32_t>(word) & kMaxPrimitives; }

// The row of a leaf's primitives. That of its geometries follows.
float* names_of(Content content, Target target, Link leaf) {
  if (content == Content::Boxes) return target.primitives<float>() + size_t{2} * index_of(leaf);
  return target.primitives<float>() + size_t{kTriangleWords} * index_of(leaf) + size_t{kPrimitiveRow} * count_of(leaf);
}

Link write_leaf(Content content, Target target, std::span<const Box> boxes, uint32_t first) {
  if (content == Content::Instances) return make_link(primitive_of(boxes[0].low[3]), 1);
  const Link leaf = make_link(first, static_cast<uint32_t>(boxes.size()));
  float* const names = names_of(content, target, leaf);
  for (size_t i = 0; i < boxes.size(); ++i) {
    names[i] = boxes[i].low[3];
    names[boxes.size() + i] = boxes[i].high[3];
  }
  return leaf;
}

Box refit_leaf(const BuildInput& input, Target target, Link leaf) {
  if (input.content == Content::Instances) return bounds_of(target.instances()[index_of(leaf)]);
  const size_t count = count_of(leaf);
  float* const names = names_of(input.content, target, leaf);
  const auto geometry_of = [&](size_t i) -> const Geometry& {
    static const Geometry kNone;
    const uint32_t number = std::bit_cast<uint32_t>(names[count + i]) & kMaxGeometries;
    return number < input.geometries.size() ? input.geometries[number] : kNone;
  };
  if (input.content == Content::Boxes) return read_box(geometry_of(0), primitive_of(names[0]));
  float* const rows = names - kPrimitiveRow * count;
  Box box;
  for (size_t i = 0; i < count; ++i) {
    const Triangle triangle = read_triangle(geometry_of(i), primitive_of(names[i]));
    for (size_t row = 0; row < kPrimitiveRow; ++row) rows[row * count + i] = triangle[row / 3][row % 3];
    box.add(bounds_of(triangle));
  }
  return box;
}

void prefetch_indices(const BuildInput& input, Target target, const Node& node) {
  if (input.content != Content::Triangles || input.geometries.size() != 1) return;
  const Geometry& geometry = input.geometries[0];
  for (const Link link : node.links) {
    for (uint32_t i = 0; i < count_of(link); i += 2) {
      const size_t at = size_t{3} * geometry.index_bytes * primitive_of(names_of(input.content, target, link)[i]);
      if (at < geometry.indices.size()) __builtin_prefetch(&geometry.indices[at]);
    }
  }
}

// The triangle test rounds in proportion to a corner's distance from the ray's origin. Traversal allows for the part of
// that which is the distance to the box, and this margin for the rest.
Box with_margin(const Box& box) {
  if (box.is_empty()) return {};
  const Float4 size = box.high - box.low;
  const Float4 margin = std::max({size[0], size[1], size[2], 1e-20f}) * 0x1p-20f +
                        greater(magnitude(box.low), magnitude(box.high)) * 0x1p-22f;
  return {box.low - margin, box.high + margin};
}

void set_bounds(Node& node, uint32_t child, const Box& box) {
  for (int axis = 0; axis < 3; ++axis) {
    node.bounds[axis][0][child] = box.low[axis];
    node.bounds[axis][1][child] = box.high[axis];
  }
}

void refit(const BuildInput& input, Target target) {
  const std::span nodes(target.nodes(), target.header().nodes);
  std::vector<Box> totals(nodes.size());
  for_runs(target.header().nodes, kTaskNodes, "refit", [&](uint32_t first, uint32_t end) {
    for (uint32_t number = first; number < end; ++number) {
      if (number + 1 < end) prefetch_indices(input, target, nodes[number + 1]);
      for (uint32_t child = 0; child < kWidth; ++child) {
        const Link link = nodes[number].links[child];
        const Box box = count_of(link) != 0 ? with_margin(refit_leaf(input, target, link)) : Box();
        set_bounds(nodes[number], child, box);
        totals[number].add(box);
      }
    }
  });
  for (size_t number = nodes.size(); number-- > 0;) {
    for (uint32_t child = 0; child < kWidth; ++child) {
      const Link link = nodes[number].links[child];
      if (link == 0 || count_of(link) != 0) continue;
      set_bounds(nodes[number], child, totals[index_of(link)]);
      totals[number].add(totals[index_of(link)]);
    }
  }
}

}  // namespace

BuildSizes build_sizes(Content content, uint64_t primitives) {
  const auto count = static_cast<uint32_t>(std::min<uint64_t>(primitives, kMaxPrimitives));
  return {make_header(content, count, most_nodes(count, leaf_size(content))).bytes,
          (2 * uint64_t{count} + 1) * sizeof(Box)};
}

uint64_t BuildInput::primitives() const {
  uint64_t count = 0;
  for (const Geometry& geometry : geometries) count += geometry.count;
  return count;
}

void build_structure(const BuildInput& input, std::span<std::byte> target, std::span<std::byte> scratch) {
  const uint64_t total = input.primitives();
  const bool is_top = input.content == Content::Instances;
  if (total > (is_top ? kMaxInstances : kMaxPrimitives) || input.geometries.size() > (is_top ? 1 : kMaxGeometries)) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "an acceleration structure has too many primitives or geometries");
  }
  const BuildSizes sizes = build_sizes(input.content, total);
  require_room("an acceleration structure", target.size(), sizes.structure);
  if (total == 0) return clear_structure(target, input.content);
  require_room("a build's scratch memory", scratch.size(), sizes.scratch);

  const FloatMode mode;
  void* aligned = scratch.data();
  size_t room = scratch.size();
  Box* const buffers = static_cast<Box*>(std::align(alignof(Box), 2 * total * sizeof(Box), aligned, room));
  const Target view(target.data());
  view.header() = {};
  write_instances(input, view, static_cast<uint32_t>(total));
  const std::span boxes = gather_boxes(input, view, {buffers, total});
  const std::vector<Links> links = build_hierarchy(
      boxes, {buffers + total, boxes.size()}, leaf_size(input.content),
      [&](std::span<const Box> leaf, uint32_t first) { return write_leaf(input.content, view, leaf, first); });

  const Header header = make_header(input.content, static_cast<uint32_t>(is_top ? total : boxes.size()),
                                    static_cast<uint32_t>(links.size()));
  view.header() = header;
  std::fill(target.data() + sizeof header + header.primitives * primitive_bytes(input.content),
            target.data() + header.first_node, std::byte{});
  for_runs(header.nodes, 8 * kTaskNodes, "links", [&](uint32_t first, uint32_t end) {
    for (uint32_t number = first; number < end; ++number) view.nodes()[number].links = links[number];
  });
  refit(input, view);
}

void update_structure(const BuildInput& input, Bytes source, std::span<std::byte> target) {
  if (!is_sound(source)) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the source of an update has not been built");
  const Header header = View(source.data()).header();
  if (header.primitives == 0) return copy_structure(source, target);
  if (header.content != input.content || input.geometries.empty()) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "an update has other geometry than its build");
  }
  copy_structure(source, target);
  const FloatMode mode;
  write_instances(input, Target(target.data()), header.primitives);
  refit(input, Target(target.data()));
}

void copy_structure(Bytes source, std::span<std::byte> target) {
  const Bytes built = built_bytes(source);
  if (built.empty()) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the source of a copy has not been built");
  require_room("an acceleration structure", target.size(), built.size());
  if (built.data() != target.data()) std::memmove(target.data(), built.data(), built.size());
}

}  // namespace scoria::rays
