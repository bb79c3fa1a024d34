// From an index stream to primitives, for every topology. A draw is cut into chunks that are assembled independently.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "pipeline/graphics_state.h"

namespace scoria::pipeline {

inline constexpr uint32_t kMaxChunkPrimitives = 2048;
inline constexpr uint32_t kMaxChunkPositions = 3 * kMaxChunkPrimitives;

// Primitive `i` of a strip starts `i * step` positions into it, and is complete if `span` positions follow.
// Here a strip is all that lies between two restarts, whatever the topology.
struct Topology {
  VkPrimitiveTopology kind = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  uint32_t step = 1;
  uint32_t span = 1;
  uint32_t vertices = 1;  // of each assembled primitive; adjacent ones count only if they are kept
  bool provoking_last = false;
  bool marks_strips = false;  // Assembler::continues is wanted

  uint32_t primitives_in(uint32_t positions) const { return positions < span ? 0 : (positions - span) / step + 1; }
};

// With `provoking_last`, triangles of strips and fans are rotated so that the provoking vertex is their last.
Topology make_topology(VkPrimitiveTopology kind, uint32_t patch_size, bool keep_adjacency, bool provoking_last);

// The positions of one instance of a draw.
struct IndexStream {
  const std::byte* data = nullptr;  // the index at position 0
  uint32_t index_bytes = 0;         // 0: not indexed
  uint32_t count = 0;
  uint32_t readable = 0;  // later positions lie outside the buffer, and hold 0
  uint32_t offset = 0;    // added to an index, or to the position of a draw that is not indexed
  bool restart = false;
  uint32_t restart_index = 0;
};

IndexStream make_index_stream(const IndexBuffer& buffer, bool restart, uint32_t first, uint32_t count, int32_t offset);

// The primitives that start at the positions from `begin` to before `end`.
struct Chunk {
  uint32_t begin = 0;
  uint32_t end = 0;
  uint32_t strip_begin = 0;  // of the strip that `begin` lies in
  uint32_t first_primitive_id = 0;
};

class ChunkCutter {
 public:
  // `primitives` is the most that a chunk may hold.
  ChunkCutter(const IndexStream& stream, const Topology& topology, uint32_t primitives);

  uint32_t chunk_positions() const { return chunk_positions_; }
  // Returns false after the last chunk.
  bool next(Chunk& chunk);

 private:
  const IndexStream& stream_;
  const Topology& topology_;
  uint32_t chunk_positions_;
  uint32_t position_ = 0;
  uint32_t strip_begin_ = 0;
  uint32_t strip_end_ = 0;
  uint32_t earlier_primitives_ = 0;  // in the strips before this one
};

// One worker's assembler. It holds the last chunk: each distinct vertex once, and primitives that name them by number.
class Assembler {
 public:
  void assemble(const IndexStream& stream, const Topology& topology, const Chunk& chunk);
  // Repeats the chunk for each instance, and pads the vertices to whole vectors. More than one instance must fit into
  // the positions of one chunk.
  void instantiate(const Topology& topology, uint32_t first_instance, uint32_t instances);

  // A chunk reads a little before and after its own positions, and arrays are padded to whole vectors.
  static constexpr uint32_t kCapacity = kMaxChunkPositions + 128;

  uint32_t vertex_count = 0;
  uint32_t primitive_count = 0;
  alignas(64) uint32_t vertex_indices[kCapacity];
  alignas(64) uint32_t instance_indices[kCapacity];
  alignas(64) uint32_t primitive_ids[kMaxChunkPrimitives + 16];
  uint8_t continues[kMaxChunkPrimitives + 16];  // whether each primitive follows another of its strip
  alignas(64) uint16_t indices[(kMaxChunkPrimitives + 16) * 6];

 private:
  static constexpr uint32_t kTableSize = 8192;

  void number_vertices(const IndexStream& stream, uint32_t begin, uint32_t end, uint16_t* numbers);
  void assemble_strip(const IndexStream& stream, const Topology& topology, uint32_t strip_begin, uint32_t first,
                      uint32_t end, uint32_t total);

  uint16_t strip_numbers_[kCapacity];
  // By the low bits of a vertex index, the number that it may have. Entries are checked, so they are never cleared.
  uint16_t table_[kTableSize] = {};
};

}  // namespace scoria::pipeline
