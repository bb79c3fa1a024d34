// Direct draws and dispatches, and the buffers that draws read.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/recording/executor.h"

namespace scoria::icd {
namespace {

void record_draw(VkCommandBuffer commands, const pipeline::Draw& draw) {
  from_handle(commands)->record_draw(uint64_t{draw.count} * draw.instance_count,
                                     [draw](Replay& replay) { replay.draw(draw); });
}

void record_dispatch(VkCommandBuffer commands, const pipeline::Dispatch& dispatch) {
  record(commands, [dispatch](Executor& executor) { executor.dispatch(dispatch); });
}

void bind_indices(VkCommandBuffer commands, std::span<const std::byte> range, VkIndexType type) {
  record_state<0>(
      commands, [=](DrawState& state) { state.index_buffer = {range.data(), range.size(), type}; },
      SettingKey::IndexBuffer);
}

// `stride` may be null.
void bind_vertices(VkCommandBuffer commands, uint32_t binding, std::span<const std::byte> range,
                   const VkDeviceSize* stride) {
  const bool sets_stride = stride != nullptr;
  const auto change = [=, bytes = static_cast<uint32_t>(stride ? *stride : 0)](DrawState& state) {
    jit::VertexBuffer& bound = state.vertex_buffers[binding];
    bound.data = range.data();
    bound.size = range.size();
    if (sets_stride) bound.stride = bytes;
  };
  record_state<pipeline::dirty::kVertexBuffers>(commands, change,
                                                {SettingKey::VertexBuffer, 2 * binding + (sets_stride ? 1 : 0)});
}

template <typename T>
const T& strided(const T* first, uint32_t index, uint32_t stride) {
  return *reinterpret_cast<const T*>(reinterpret_cast<const std::byte*>(first) + size_t{index} * stride);
}

}  // namespace

void entry::CmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                    uint32_t first_instance) {
  name_command(commands, "vkCmdDraw");
  record_draw(commands,
              {.count = count, .first = first, .instance_count = instances, .first_instance = first_instance});
}

void entry::CmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                           int32_t vertex_offset, uint32_t first_instance) {
  name_command(commands, "vkCmdDrawIndexed");
  record_draw(commands, {.indexed = true,
                         .count = count,
                         .first = first,
                         .vertex_offset = vertex_offset,
                         .instance_count = instances,
                         .first_instance = first_instance});
}

void entry::CmdDrawMultiEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawInfoEXT* draws,
                            uint32_t instances, uint32_t first_instance, uint32_t stride) {
  name_command(commands, "vkCmdDrawMultiEXT");
  for (uint32_t i = 0; i < count; ++i) {
    const VkMultiDrawInfoEXT& draw = strided(draws, i, stride);
    record_draw(commands, {.count = draw.vertexCount,
                           .first = draw.firstVertex,
                           .instance_count = instances,
                           .first_instance = first_instance,
                           .draw_index = i});
  }
}

void entry::CmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawIndexedInfoEXT* draws,
                                   uint32_t instances, uint32_t first_instance, uint32_t stride,
                                   const int32_t* vertex_offset) {
  name_command(commands, "vkCmdDrawMultiIndexedEXT");
  for (uint32_t i = 0; i < count; ++i) {
    const VkMultiDrawIndexedInfoEXT& draw = strided(draws, i, stride);
    record_draw(commands, {.indexed = true,
                           .count = draw.indexCount,
                           .first = draw.firstIndex,
                           .vertex_offset = vertex_offset ? *vertex_offset : draw.vertexOffset,
                           .instance_count = instances,
                           .first_instance = first_instance,
                           .draw_index = i});
  }
}

void entry::CmdDispatchBase(VkCommandBuffer commands, uint32_t base_x, uint32_t base_y, uint32_t base_z, uint32_t x,
                            uint32_t y, uint32_t z) {
  name_command(commands, "vkCmdDispatchBase");
  record_dispatch(commands, {{base_x, base_y, base_z}, {x, y, z}});
}

void entry::CmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  name_command(commands, "vkCmdDispatch");
  record_dispatch(commands, {.count = {x, y, z}});
}

void entry::CmdBindIndexBuffer2(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                                VkIndexType type) {
  bind_indices(commands, buffer_range(buffer, offset, size), type);
}

void entry::CmdBindIndexBuffer3KHR(VkCommandBuffer commands, const VkBindIndexBuffer3InfoKHR* info) {
  bind_indices(commands, address_range(commands, info->addressRange), info->indexType);
}

void entry::CmdSetPrimitiveRestartIndexEXT(VkCommandBuffer commands, uint32_t index) {
  record_state<0>(commands, [=](DrawState& state) { state.index_buffer.restart_index = index; });
}

void entry::CmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
  CmdBindIndexBuffer2(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

void entry::CmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                  const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides) {
  for (uint32_t i = 0; i < count && first + i < jit::kMaxVertexBindings; ++i) {
    bind_vertices(commands, first + i, buffer_range(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE),
                  strides ? &strides[i] : nullptr);
  }
}

void entry::CmdBindVertexBuffers3KHR(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                     const VkBindVertexBuffer3InfoKHR* infos) {
  for (uint32_t i = 0; i < count && first + i < jit::kMaxVertexBindings; ++i) {
    const VkStridedDeviceAddressRangeKHR& range = infos[i].addressRange;
    bind_vertices(commands, first + i, address_range(commands, range), infos[i].setStride ? &range.stride : nullptr);
  }
}

void entry::CmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                 const VkDeviceSize* offsets) {
  CmdBindVertexBuffers2(commands, first, count, buffers, offsets, nullptr, nullptr);
}

}  // namespace scoria::icd
