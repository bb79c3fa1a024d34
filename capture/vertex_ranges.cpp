#include "capture/vertex_ranges.h"

#include <bit>
#include <cstring>

#include "capture/tally.h"
#include "core/format/format.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

BoundRange cut(const std::byte* data, uint64_t size, uint64_t first, uint64_t end) {
  return data != nullptr && first < size ? BoundRange{{data + first, data + std::min(end, size)}, first} : BoundRange();
}

Extremes<uint32_t> vertices_of(const pipeline::GraphicsState& state, const pipeline::Draw& draw) {
  if (!draw.indexed)
    return {draw.first, static_cast<uint32_t>(std::min<uint64_t>(draw.first + (draw.count - uint64_t{1}), UINT32_MAX))};
  Extremes<uint32_t> vertices;
  // One index past the buffer stands for all that are.
  const uint64_t stored = state.index_buffer.size / index_bytes(state.index_buffer.type);
  const uint64_t end = std::min(uint64_t{draw.first} + draw.count, std::max<uint64_t>(stored, draw.first) + 1);
  for (uint64_t place = draw.first; place < end; ++place) {
    if (const std::optional index = index_at(state, place))
      vertices.add(*index + static_cast<uint32_t>(draw.vertex_offset));
  }
  return vertices;
}

}  // namespace

uint32_t index_bytes(VkIndexType type) {
  return type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
}

std::optional<uint32_t> index_at(const pipeline::GraphicsState& state, uint64_t place) {
  const pipeline::IndexBuffer& buffer = state.index_buffer;
  const uint32_t bytes = index_bytes(buffer.type);
  uint32_t index = 0;
  if (buffer.data != nullptr && (place + 1) * bytes <= buffer.size)
    std::memcpy(&index, buffer.data + place * bytes, bytes);
  const bool restarts =
      state.input_assembly.primitive_restart && index == buffer.restart_index.value_or(~0u >> (32 - 8 * bytes));
  return restarts ? std::nullopt : std::optional(index);
}

uint32_t instance_element(const pipeline::Draw& draw, uint32_t instance_index, uint32_t divisor) {
  return draw.first_instance + (divisor != 0 ? (instance_index - draw.first_instance) / divisor : 0);
}

VertexRanges vertex_ranges(const pipeline::GraphicsState& state, const pipeline::Draw& draw) {
  VertexRanges ranges;
  if (draw.count == 0 || draw.instance_count == 0 || state.shaders.vertex == nullptr) return ranges;
  if (const pipeline::IndexBuffer& buffer = state.index_buffer; draw.indexed) {
    const uint64_t bytes = index_bytes(buffer.type);
    ranges.indices = cut(buffer.data, buffer.size, draw.first * bytes, (uint64_t{draw.first} + draw.count) * bytes);
  }
  const Extremes<uint32_t> vertices = vertices_of(state, draw);
  std::map<uint32_t, Extremes<uint64_t>> reaches;
  for (uint32_t left = state.shaders.vertex->info().attribute_locations; left != 0 && !vertices.empty();
       left &= left - 1) {
    const jit::VertexAttribute& attribute = state.attributes[std::countr_zero(left)];
    if (attribute.format == VK_FORMAT_UNDEFINED) continue;
    const uint32_t binding = attribute.binding % jit::kMaxVertexBindings;
    const jit::VertexBuffer& buffer = state.vertex_buffers[binding];
    const uint64_t first = attribute.per_instance != 0 ? draw.first_instance : vertices.least;
    const uint64_t last = attribute.per_instance != 0
                              ? instance_element(draw, draw.first_instance + draw.instance_count - 1, buffer.divisor)
                              : vertices.greatest;
    reaches[binding].add({first * buffer.stride, std::max(first, last) * buffer.stride + attribute.offset +
                                                     format_info(attribute.format).texel_bytes});
  }
  for (const auto& [binding, reach] : reaches) {
    const jit::VertexBuffer& buffer = state.vertex_buffers[binding];
    ranges.buffers[binding] = cut(buffer.data, buffer.size, reach.least, reach.greatest);
  }
  return ranges;
}

}  // namespace scoria::capture
