// Runs draws and dispatches whose parameters lie in device memory. Shaders write those, so they may be garbage.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "icd/recording/executor.h"

namespace scoria::icd {

// Zeros, if `bytes` is too short.
template <typename T>
T read_value(std::span<const std::byte> bytes, uint64_t offset = 0) {
  T value{};
  if (offset <= bytes.size() && sizeof(T) <= bytes.size() - offset) std::memcpy(&value, &bytes[offset], sizeof(T));
  return value;
}

// An array of parameter structures.
struct IndirectArray {
  std::span<const std::byte> bytes;
  uint32_t stride = 0;
  uint32_t max_count = 1;
  std::span<const std::byte> count_bytes;  // empty: there are `max_count`

  // How many to run, given the size of one.
  uint32_t count(Executor& executor, size_t element_bytes) const;
};

void run_indirect(Executor& executor, const VkDrawIndirectCommand& command, uint32_t draw_index);
void run_indirect(Executor& executor, const VkDrawIndexedIndirectCommand& command, uint32_t draw_index);
void run_indirect(Executor& executor, const VkDrawMeshTasksIndirectCommandEXT& command, uint32_t draw_index);
void run_indirect(Executor& executor, const VkDrawMeshTasksIndirectCommandNV& command, uint32_t draw_index);
void run_indirect(Executor& executor, const VkDispatchIndirectCommand& command, uint32_t draw_index);
void run_indirect(Executor& executor, const VkTraceRaysIndirectCommand2KHR& command, uint32_t draw_index);

template <typename Command>
void run_indirect_array(Executor& executor, const IndirectArray& array) {
  if (executor.state().discarding) return;
  const uint32_t count = array.count(executor, sizeof(Command));
  for (uint32_t i = 0; i < count; ++i) {
    run_indirect(executor, read_value<Command>(array.bytes, uint64_t{i} * array.stride), i);
  }
}

// The range from `offset` to the end of the buffer; empty for VK_NULL_HANDLE.
std::span<std::byte> buffer_range(VkBuffer buffer, uint64_t offset, uint64_t size = VK_WHOLE_SIZE);

// Cut to its allocation; empty for address 0. Throws Error if it starts in no memory that has a device address.
std::span<std::byte> address_range(VkCommandBuffer commands, VkDeviceAddress address, uint64_t size);

template <typename Range>
std::span<std::byte> address_range(VkCommandBuffer commands, const Range& range) {
  return address_range(commands, range.address, range.size);
}

// The same for an address that a shader may have written, which is reported if it is cut.
std::span<std::byte> memory_at(Executor& executor, VkDeviceAddress address, uint64_t size);

template <typename Command>
void record_indirect(VkCommandBuffer commands, const IndirectArray& array) {
  record(commands, [array](Executor& executor) { run_indirect_array<Command>(executor, array); });
}

template <typename Command>
void record_indirect(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR& info) {
  record_indirect<Command>(commands, {address_range(commands, info.addressRange),
                                      static_cast<uint32_t>(info.addressRange.stride), info.drawCount});
}

template <typename Command>
void record_indirect(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR& info) {
  const std::span count = address_range(commands, info.countAddressRange);
  record_indirect<Command>(commands,
                           {address_range(commands, info.addressRange), static_cast<uint32_t>(info.addressRange.stride),
                            count.empty() ? 0 : info.maxDrawCount, count});
}

template <typename Command>
void record_indirect(VkCommandBuffer commands, VkBuffer buffer, uint64_t offset, uint32_t max_count, uint32_t stride,
                     VkBuffer count_buffer = VK_NULL_HANDLE, uint64_t count_offset = 0) {
  IndirectArray array{buffer_range(buffer, offset), stride, max_count, buffer_range(count_buffer, count_offset)};
  if (count_buffer && array.count_bytes.empty()) array.max_count = 0;
  record_indirect<Command>(commands, array);
}

}  // namespace scoria::icd
