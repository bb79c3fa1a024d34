#include "pipeline/primitive_assembly.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>

namespace scoria::pipeline {
namespace {

template <typename Function>
auto with_index_type(uint32_t bytes, const Function& function) {
  if (bytes == 4) return function(uint32_t{});
  if (bytes == 2) return function(uint16_t{});
  return function(uint8_t{});
}

template <typename Index>
Index index_at(const std::byte* data, size_t position) {
  Index index;
  std::memcpy(&index, data + position * sizeof index, sizeof index);
  return index;
}

// The first restart from `position` on, or `limit` if there is none before it.
uint32_t find_restart(const IndexStream& stream, uint32_t position, uint32_t limit) {
  if (!stream.restart) return limit;
  const uint32_t end = std::min(limit, stream.readable);
  return with_index_type(stream.index_bytes, [&]<typename Index>(Index) {
    constexpr Index kAllOnes = std::numeric_limits<Index>::max();
    const auto restart = static_cast<Index>(stream.restart_index);
    constexpr uint32_t kGroup = 32 / sizeof(Index);
    for (; position < end && end - position >= kGroup; position += kGroup) {
      Index found = 0;
      for (size_t i = 0; i < kGroup; ++i) found |= index_at<Index>(stream.data, position + i) == restart ? kAllOnes : 0;
      if (found != 0) break;
    }
    for (; position < end; ++position) {
      if (index_at<Index>(stream.data, position) == restart) return position;
    }
    return limit;
  });
}

// How many primitives of a strip would start before `position`, were it endless.
uint32_t starts_before(const Topology& topology, uint32_t strip_begin, uint32_t position) {
  return position <= strip_begin ? 0 : (position - strip_begin - 1) / topology.step + 1;
}

// `v` points to the primitive's first position.
void assemble_adjacent_triangle(const Topology& topology, const uint16_t* v, uint32_t i, uint32_t total,
                                uint16_t* out) {
  const bool odd = i % 2 != 0;
  const uint16_t behind = i == 0 ? v[1] : v[-2];
  const uint16_t ahead = i + 1 == total ? v[5] : v[6];
  const uint16_t all[6] = {v[0], odd ? v[3] : behind, odd ? v[4] : v[2], ahead, odd ? v[2] : v[4], odd ? behind : v[3]};
  const uint32_t rotation = odd && topology.provoking_last ? 4 : 0;
  for (uint32_t k = 0; k < topology.vertices; ++k) out[k] = all[(k * (6 / topology.vertices) + rotation) % 6];
}

}  // namespace

Topology make_topology(VkPrimitiveTopology kind, uint32_t patch_size, bool keep_adjacency, bool provoking_last) {
  struct Row {
    uint8_t step, span, own_vertices;
  };
  static constexpr Row kRows[] = {
      {1, 1, 1},  // point list
      {2, 2, 2},  // line list
      {1, 2, 2},  // line strip
      {3, 3, 3},  // triangle list
      {1, 3, 3},  // triangle strip
      {1, 3, 3},  // triangle fan
      {4, 4, 2},  // line list with adjacency
      {1, 4, 2},  // line strip with adjacency
      {6, 6, 3},  // triangle list with adjacency
      {2, 6, 3},  // triangle strip with adjacency
  };
  if (static_cast<size_t>(kind) >= std::size(kRows)) {
    const uint32_t size = std::clamp(patch_size, 1u, kMaxPatchSize);
    return {VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, size, size, size, false};
  }
  const Row& row = kRows[kind];
  return {kind, row.step, row.span, keep_adjacency ? row.span : row.own_vertices, provoking_last};
}

IndexStream make_index_stream(const IndexBuffer& buffer, bool restart, uint32_t first, uint32_t count, int32_t offset) {
  const uint32_t bytes = buffer.type == VK_INDEX_TYPE_UINT16 ? 2 : buffer.type == VK_INDEX_TYPE_UINT8 ? 1 : 4;
  const uint64_t in_buffer = buffer.data != nullptr ? buffer.size / bytes : 0;
  const auto readable =
      static_cast<uint32_t>(std::min<uint64_t>(count, in_buffer - std::min<uint64_t>(first, in_buffer)));
  const uint32_t largest = ~0u >> (32 - 8 * bytes);
  const uint32_t restart_index = buffer.restart_index.value_or(largest);
  return {readable != 0 ? buffer.data + uint64_t{first} * bytes : nullptr,
          bytes,
          count,
          readable,
          static_cast<uint32_t>(offset),
          restart && restart_index <= largest,
          restart_index};
}

ChunkCutter::ChunkCutter(const IndexStream& stream, const Topology& topology, uint32_t primitives)
    : stream_(stream),
      topology_(topology),
      chunk_positions_(std::min({primitives, kMaxChunkPrimitives, kMaxChunkPositions / topology.step}) *
                       topology.step) {}

bool ChunkCutter::next(Chunk& chunk) {
  if (stream_.count - position_ < topology_.span) return false;
  uint32_t first_id = 0;
  if (position_ != 0) {
    if (strip_begin_ == 0 && strip_end_ == 0) strip_end_ = find_restart(stream_, 0, stream_.count);
    while (strip_end_ < position_) {
      earlier_primitives_ += topology_.primitives_in(strip_end_ - strip_begin_);
      strip_begin_ = strip_end_ + 1;
      strip_end_ = find_restart(stream_, strip_begin_, stream_.count);
    }
    first_id = earlier_primitives_ + std::min(topology_.primitives_in(strip_end_ - strip_begin_),
                                              starts_before(topology_, strip_begin_, position_));
  }
  chunk = {position_, position_ + std::min(chunk_positions_, stream_.count - position_), strip_begin_, first_id};
  position_ = chunk.end;
  return true;
}

// Gives each position the number of its vertex, adding those that the chunk has not met.
void Assembler::number_vertices(const IndexStream& stream, uint32_t begin, uint32_t end, uint16_t* numbers) {
  uint32_t count = vertex_count;
  const uint32_t offset = stream.offset;
  if (stream.index_bytes == 0) {
    std::iota(vertex_indices + count, vertex_indices + count + (end - begin), begin + offset);
    std::iota(numbers, numbers + (end - begin), static_cast<uint16_t>(count));
    vertex_count += end - begin;
    return;
  }
  // Without a branch: whether a vertex is new cannot be predicted.
  const auto number_of = [&](uint32_t vertex) {
    uint16_t& entry = table_[vertex % kTableSize];
    vertex_indices[count] = vertex;
    const uint32_t guess = std::min<uint32_t>(entry, count);
    const uint32_t number = vertex_indices[guess] == vertex ? guess : count;
    count += number == count ? 1 : 0;
    return entry = static_cast<uint16_t>(number);
  };
  const uint32_t readable = std::clamp(stream.readable, begin, end);
  with_index_type(stream.index_bytes, [&, data = stream.data]<typename Index>(Index) {
    for (uint32_t p = begin; p < readable; ++p) *numbers++ = number_of(index_at<Index>(data, p) + offset);
  });
  if (readable != end) std::fill_n(numbers, end - readable, number_of(offset));
  vertex_count = count;
}

// Adds the primitives from `first` to before `end` of a strip that has `total`.
void Assembler::assemble_strip(const IndexStream& stream, const Topology& topology, uint32_t strip_begin,
                               uint32_t first, uint32_t end, uint32_t total) {
  uint16_t* out = indices + size_t{primitive_count} * topology.vertices;
  if (topology.marks_strips) {
    for (uint32_t i = first; i < end; ++i) continues[primitive_count + i - first] = i != 0 ? 1 : 0;
  }
  primitive_count += end - first;
  const uint32_t from = strip_begin + first * topology.step;
  const uint32_t to = strip_begin + (end - 1) * topology.step + topology.span;
  if (topology.step == topology.vertices && topology.step == topology.span)
    return number_vertices(stream, from, to, out);

  uint16_t* v = strip_numbers_ + 2;
  const bool last = topology.provoking_last;
  switch (topology.kind) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
      number_vertices(stream, from, to, v);
      for (uint32_t i = first; i < end; ++i, ++v, out += 3) {
        const uint32_t odd = i % 2;
        out[0] = v[last ? odd : 0];
        out[1] = v[last ? 1 - odd : 1 + odd];
        out[2] = v[last ? 2 : 2 - odd];
      }
      break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: {
      uint16_t centre = 0;
      number_vertices(stream, strip_begin, strip_begin + 1, &centre);
      number_vertices(stream, from + 1, to, v + 1);
      for (uint32_t i = first; i < end; ++i, ++v, out += 3) {
        out[last ? 0 : 2] = centre;
        out[last ? 1 : 0] = v[1];
        out[last ? 2 : 1] = v[2];
      }
      break;
    }
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: {
      const uint32_t behind = first != 0 ? 2 : 0;
      number_vertices(stream, from - behind, to + (end != total ? 1 : 0), v - behind);
      for (uint32_t i = first; i < end; ++i, v += 2, out += topology.vertices) {
        assemble_adjacent_triangle(topology, v, i, total, out);
      }
      break;
    }
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:  // without its adjacent vertices
      number_vertices(stream, from, to, v);
      for (size_t k = 0; k < size_t{end - first} * 3; ++k) out[k] = v[2 * k];
      break;
    default:  // lines, which are the middle of their span
      number_vertices(stream, from, to, v);
      v += (topology.span - topology.vertices) / 2;
      for (uint32_t i = first; i < end; ++i, v += topology.step) {
        for (uint32_t k = 0; k < topology.vertices; k += 2, out += 2) std::memcpy(out, v + k, 2 * sizeof *v);
      }
  }
}

void Assembler::assemble(const IndexStream& stream, const Topology& topology, const Chunk& chunk) {
  vertex_count = primitive_count = 0;
  // Far enough to tell whether the chunk's last primitive is the last of its strip.
  const uint32_t horizon = chunk.end + std::min(topology.span + topology.step, stream.count - chunk.end);
  for (uint32_t strip_begin = chunk.strip_begin; strip_begin < chunk.end;) {
    const uint32_t strip_end = find_restart(stream, std::max(strip_begin, chunk.begin), horizon);
    const uint32_t total = topology.primitives_in(strip_end - strip_begin);
    const uint32_t first = starts_before(topology, strip_begin, chunk.begin);
    const uint32_t end =
        strip_end <= chunk.end ? total : std::min(total, starts_before(topology, strip_begin, chunk.end));
    if (first < end) assemble_strip(stream, topology, strip_begin, first, end, total);
    if (strip_end == horizon) break;
    strip_begin = strip_end + 1;
  }
  std::iota(primitive_ids, primitive_ids + primitive_count, chunk.first_primitive_id);
}

void Assembler::instantiate(const Topology& topology, uint32_t first_instance, uint32_t instances) {
  const size_t vertices = vertex_count;
  const size_t primitives = primitive_count;
  const size_t corners = primitives * topology.vertices;
  if (primitives == 0) return;
  // Each step doubles what is there, so that tiny meshes are repeated by long copies too.
  std::fill_n(instance_indices, vertices, first_instance);
  for (size_t done = 1; done < instances; done *= 2) {
    const size_t more = std::min<size_t>(done, instances - done);
    std::copy_n(vertex_indices, more * vertices, vertex_indices + done * vertices);
    std::copy_n(primitive_ids, more * primitives, primitive_ids + done * primitives);
    if (topology.marks_strips) std::copy_n(continues, more * primitives, continues + done * primitives);
    std::transform(instance_indices, instance_indices + more * vertices, instance_indices + done * vertices,
                   [step = static_cast<uint32_t>(done)](uint32_t instance) { return instance + step; });
    std::transform(
        indices, indices + more * corners, indices + done * corners,
        [step = static_cast<uint16_t>(done * vertices)](uint16_t n) { return static_cast<uint16_t>(n + step); });
  }
  vertex_count *= instances;
  primitive_count *= instances;
  std::fill_n(vertex_indices + vertex_count, 16, uint32_t{vertex_indices[vertex_count - 1]});
  std::fill_n(instance_indices + vertex_count, 16, uint32_t{instance_indices[vertex_count - 1]});
}

}  // namespace scoria::pipeline
