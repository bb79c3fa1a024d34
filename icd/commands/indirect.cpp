#include "icd/commands/indirect.h"

#include "core/common/error.h"
#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/device/limits.h"
#include "icd/resource/buffer.h"

namespace scoria::icd {
namespace {

uint32_t index_bytes(VkIndexType type) {
  if (type == VK_INDEX_TYPE_UINT32) return 4;
  return type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
}

}  // namespace

std::span<std::byte> buffer_range(VkBuffer buffer, uint64_t offset, uint64_t size) {
  return buffer ? from_handle(buffer)->range(offset, size) : std::span<std::byte>();
}

std::span<std::byte> address_range(VkCommandBuffer commands, VkDeviceAddress address, uint64_t size) {
  if (address == 0 || size == 0) return {};
  const std::span found = from_handle(commands)->device().addresses().find(address, size);
  if (found.empty()) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a command names an address outside device memory");
  return found;
}

std::span<std::byte> memory_at(Executor& executor, VkDeviceAddress address, uint64_t size) {
  if (address == 0) return {};
  const std::span found = executor.device().addresses().find(address, size);
  if (found.size() < size) executor.report({Garbage::Address, size, found.size()});
  return found;
}

uint32_t IndirectArray::count(Executor& executor, size_t element_bytes) const {
  executor.await_buffers();
  // A stored count above `max_count` is no mistake: the smaller of the two applies.
  const uint32_t wanted = count_bytes.empty() ? max_count : std::min(max_count, read_value<uint32_t>(count_bytes));
  uint64_t room = 0;
  if (bytes.size() >= element_bytes) room = stride == 0 ? wanted : (bytes.size() - element_bytes) / stride + 1;
  if (wanted <= room) return wanted;
  executor.report({Garbage::Parameters, wanted, room});
  return static_cast<uint32_t>(room);
}

void run_indirect(Executor& executor, const VkDrawIndirectCommand& command, uint32_t draw_index) {
  executor.draw({.count = command.vertexCount,
                 .first = command.firstVertex,
                 .instance_count = command.instanceCount,
                 .first_instance = command.firstInstance,
                 .draw_index = draw_index});
}

void run_indirect(Executor& executor, const VkDrawIndexedIndirectCommand& command, uint32_t draw_index) {
  const pipeline::IndexBuffer& indices = executor.state().graphics.index_buffer;
  const uint64_t held = indices.size / index_bytes(indices.type);
  const uint64_t room = held - std::min<uint64_t>(held, command.firstIndex);
  uint32_t count = command.indexCount;
  // With robust access or a null buffer the missing indices are defined to be zero, so a plausible draw is run whole.
  constexpr uint64_t kMostZeroIndices = 1u << 24;
  const bool zeros_defined = executor.device().robust_access_enabled() || !indices.data;
  if (count > room + (zeros_defined ? kMostZeroIndices : 0) && command.instanceCount != 0) {
    executor.report({Garbage::Indices, uint64_t{command.firstIndex} + count, held});
    count = static_cast<uint32_t>(room);
  }
  executor.draw({.indexed = true,
                 .count = count,
                 .first = command.firstIndex,
                 .vertex_offset = command.vertexOffset,
                 .instance_count = command.instanceCount,
                 .first_instance = command.firstInstance,
                 .draw_index = draw_index});
}

void run_indirect(Executor& executor, const VkDispatchIndirectCommand& command, uint32_t) {
  pipeline::Dispatch dispatch{.count = {command.x, command.y, command.z}};
  if (std::ranges::min(dispatch.count) == 0) return;
  if (std::ranges::max(dispatch.count) > kMaxWorkgroupCount) {
    // Clamping each count could still leave 2^48 workgroups, so only the first row runs.
    const auto largest = std::ranges::max_element(dispatch.count);
    executor.report({Garbage::Workgroups, *largest, kMaxWorkgroupCount,
                     static_cast<uint32_t>(largest - std::begin(dispatch.count))});
    dispatch = {.count = {std::min(command.x, kMaxWorkgroupCount), 1, 1}};
  }
  executor.dispatch(dispatch);
}

void entry::CmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                            uint32_t stride) {
  name_command(commands, "vkCmdDrawIndirect");
  record_indirect<VkDrawIndirectCommand>(commands, buffer, offset, count, stride);
}

void entry::CmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                   uint32_t stride) {
  name_command(commands, "vkCmdDrawIndexedIndirect");
  record_indirect<VkDrawIndexedIndirectCommand>(commands, buffer, offset, count, stride);
}

void entry::CmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer count_buffer,
                                 VkDeviceSize count_offset, uint32_t max_count, uint32_t stride) {
  name_command(commands, "vkCmdDrawIndirectCount");
  record_indirect<VkDrawIndirectCommand>(commands, buffer, offset, max_count, stride, count_buffer, count_offset);
}

void entry::CmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                        VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                        uint32_t stride) {
  name_command(commands, "vkCmdDrawIndexedIndirectCount");
  record_indirect<VkDrawIndexedIndirectCommand>(commands, buffer, offset, max_count, stride, count_buffer,
                                                count_offset);
}

void entry::CmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset) {
  name_command(commands, "vkCmdDispatchIndirect");
  record_indirect<VkDispatchIndirectCommand>(commands, buffer, offset, 1, 0);
}

void entry::CmdDrawIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  name_command(commands, "vkCmdDrawIndirect2KHR");
  record_indirect<VkDrawIndirectCommand>(commands, *info);
}

void entry::CmdDrawIndexedIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  name_command(commands, "vkCmdDrawIndexedIndirect2KHR");
  record_indirect<VkDrawIndexedIndirectCommand>(commands, *info);
}

void entry::CmdDrawIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  name_command(commands, "vkCmdDrawIndirectCount2KHR");
  record_indirect<VkDrawIndirectCommand>(commands, *info);
}

void entry::CmdDrawIndexedIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  name_command(commands, "vkCmdDrawIndexedIndirectCount2KHR");
  record_indirect<VkDrawIndexedIndirectCommand>(commands, *info);
}

void entry::CmdDispatchIndirect2KHR(VkCommandBuffer commands, const VkDispatchIndirect2InfoKHR* info) {
  name_command(commands, "vkCmdDispatchIndirect2KHR");
  record_indirect<VkDispatchIndirectCommand>(commands, IndirectArray{address_range(commands, info->addressRange)});
}

}  // namespace scoria::icd
