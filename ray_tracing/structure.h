// An acceleration structure as it lies in the application's buffer: a header, the primitives, and a tree of nodes with
// eight children. Only instances hold addresses, so the bytes may be moved, and what follows `Header::bytes` is unused.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "shader_jit/abi/rays.h"

namespace scoria::rays {

inline constexpr uint32_t kMaxPrimitives = (1u << 29) - 1;
inline constexpr uint32_t kMaxGeometries = (1u << 24) - 1;
inline constexpr uint32_t kMaxInstances = (1u << 24) - 1;
inline constexpr uint32_t kWidth = 8;
inline constexpr uint32_t kMaxDepth = 24;  // in nodes

// Unlikely words, so that memory which was never built is none of them.
enum class Content : uint32_t { Triangles = 0x5c0a7e01, Boxes, Instances };

struct Header {
  Content content;
  uint32_t primitives;
  uint32_t nodes;
  uint32_t unused;
  uint64_t first_node;  // in bytes from the header
  uint64_t bytes;
  uint64_t padding[4];
};

// A node's number and 0, or a leaf's first primitive and their count. 0 is no child, as the root is nobody's.
using Link = uint32_t;
constexpr Link make_link(uint32_t index, uint32_t count) { return index << 3 | count; }
constexpr uint32_t index_of(Link link) { return link >> 3; }
constexpr uint32_t count_of(Link link) { return link & 7; }
using Links = std::array<Link, kWidth>;

// A child that is a node has a higher number than its parent.
struct Node {
  float bounds[3][2][kWidth];  // by axis, then low and high
  Links links;
};

// No ray meets a box from this to its negative.
inline constexpr float kEmptyLow = std::numeric_limits<float>::infinity();

// A leaf of n triangles is eleven rows of n words: x, y and z of each corner, then these two. A box is these two words.
inline constexpr uint32_t kPrimitiveRow = 9;
inline constexpr uint32_t kGeometryRow = 10;
inline constexpr uint32_t kTriangleWords = 11;

// Vectors read on into those words, and the arithmetic of a denormal is slow. This bit makes them ordinary floats.
inline constexpr uint32_t kNormalBit = 1u << 30;
inline constexpr uint32_t kOpaqueBit = 1u << 24;  // of the geometry's word

constexpr uint32_t leaf_size(Content content) { return content == Content::Triangles ? 7 : 1; }

constexpr uint64_t primitive_bytes(Content content) {
  return content == Content::Triangles ? 4 * kTriangleWords : content == Content::Boxes ? 8 : sizeof(jit::RayInstance);
}

constexpr Header make_header(Content content, uint32_t primitives, uint32_t nodes) {
  const uint64_t first_node = (sizeof(Header) + primitives * primitive_bytes(content) + 63) / 64 * 64;
  return {content, primitives, nodes, 0, first_node, first_node + uint64_t{nodes} * sizeof(Node), {}};
}

// `Byte` is std::byte, const or not.
template <typename Byte>
class View {
  template <typename T>
  using Like = std::conditional_t<std::is_const_v<Byte>, const T, T>;

 public:
  explicit View(Byte* start) : start_(start) {}

  Like<Header>& header() const { return *reinterpret_cast<Like<Header>*>(start_); }
  Like<Node>* nodes() const { return reinterpret_cast<Like<Node>*>(start_ + header().first_node); }
  template <typename T>
  Like<T>* primitives() const {
    return reinterpret_cast<Like<T>*>(start_ + sizeof(Header));
  }
  std::span<Like<jit::RayInstance>> instances() const {
    return {primitives<jit::RayInstance>(), header().content == Content::Instances ? header().primitives : 0};
  }

 private:
  Byte* start_;
};

// The bytes in use. Empty unless `memory` starts with the header of a structure that fits it.
std::span<const std::byte> built_bytes(std::span<const std::byte> memory);

// Whether traversal of these bytes stays within them, and ends. It does not follow instances.
bool is_sound(std::span<const std::byte> structure);

// Makes it a structure that no ray hits, as far as there is room.
void clear_structure(std::span<std::byte> memory, Content content);

}  // namespace scoria::rays
