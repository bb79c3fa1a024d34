// The parts of its index and vertex buffers that a draw reads. Engines bind large buffers, and use a little of each.
#pragma once

#include <map>

#include "capture/snapshots.h"
#include "pipeline/context.h"

namespace scoria::capture {

struct BoundRange {
  Memory bytes;
  uint64_t offset = 0;  // from the start of what is bound
};

struct VertexRanges {
  BoundRange indices;
  std::map<uint32_t, BoundRange> buffers;  // by binding
};

VertexRanges vertex_ranges(const pipeline::GraphicsState& state, const pipeline::Draw& draw);

uint32_t index_bytes(VkIndexType type);
// The index at this place in the buffer, or none for one that restarts a primitive.
std::optional<uint32_t> index_at(const pipeline::GraphicsState& state, uint64_t place);
// Which element of its buffer an attribute reads.
uint32_t instance_element(const pipeline::Draw& draw, uint32_t instance_index, uint32_t divisor);

}  // namespace scoria::capture
