#include "ray_tracing/structure.h"

#include <algorithm>
#include <cstring>
#include <vector>

namespace scoria::rays {
namespace {

bool is_empty(const Node& node, uint32_t child) {
  return std::ranges::all_of(
      node.bounds, [&](const auto& axis) { return axis[0][child] == kEmptyLow && axis[1][child] == -kEmptyLow; });
}

}  // namespace

std::span<const std::byte> built_bytes(std::span<const std::byte> memory) {
  if (memory.size() < sizeof(Header)) return {};
  const Header& header = View(memory.data()).header();
  if (header.content < Content::Triangles || header.content > Content::Instances) return {};
  const Header expected = make_header(header.content, header.primitives, header.nodes);
  const bool fits = header.nodes != 0 && header.primitives <= kMaxPrimitives &&
                    header.first_node == expected.first_node && header.bytes == expected.bytes &&
                    header.bytes <= memory.size();
  return memory.first(fits ? header.bytes : 0);
}

bool is_sound(std::span<const std::byte> structure) {
  if (built_bytes(structure).empty()) return false;
  const View view(structure.data());
  const Header& header = view.header();
  std::vector<uint8_t> depths(header.nodes);
  depths[0] = 1;
  for (uint32_t number = 0; number < header.nodes; ++number) {
    const Node& node = view.nodes()[number];
    if (depths[number] == 0 || depths[number] > kMaxDepth) return false;
    for (uint32_t child = 0; child < kWidth; ++child) {
      const Link link = node.links[child];
      const uint32_t index = index_of(link);
      if (link == 0) {
        if (!is_empty(node, child)) return false;
      } else if (count_of(link) != 0) {
        if (count_of(link) > leaf_size(header.content) || index + count_of(link) > header.primitives) return false;
      } else {
        if (index <= number || index >= header.nodes || depths[index] != 0) return false;
        depths[index] = depths[number] + 1;
      }
    }
  }
  return true;
}

void clear_structure(std::span<std::byte> memory, Content content) {
  const Header header = make_header(content, 0, 1);
  std::ranges::fill(memory.first(std::min<size_t>(memory.size(), header.bytes)), std::byte{});
  if (memory.size() < header.bytes) return;
  const View view(memory.data());
  view.header() = header;
  for (auto& axis : view.nodes()->bounds) {
    std::ranges::fill(axis[0], kEmptyLow);
    std::ranges::fill(axis[1], -kEmptyLow);
  }
}

}  // namespace scoria::rays
