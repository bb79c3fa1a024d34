#include "icd/resource/structure_commands.h"

#include <cstring>
#include <vector>

#include "core/tasks/deep_stack.h"
#include "core/tasks/scheduler.h"
#include "icd/base/entry.h"
#include "icd/device/capabilities.h"
#include "icd/device/deferred_operation.h"
#include "icd/device/device.h"
#include "icd/resource/acceleration_structure.h"
#include "ray_tracing/build.h"
#include "ray_tracing/serial_form.h"

namespace scoria::icd {
namespace {

std::span<std::byte> memory_of(VkAccelerationStructureKHR structure) {
  return structure ? from_handle(structure)->memory() : std::span<std::byte>();
}

uint32_t bytes_of(VkIndexType type) {
  if (type == VK_INDEX_TYPE_NONE_KHR) return 0;
  return type == VK_INDEX_TYPE_UINT32 ? 4 : type == VK_INDEX_TYPE_UINT16 ? 2 : 1;
}

}  // namespace

const VkAccelerationStructureGeometryKHR& geometry_of(const BuildInfo& info, uint32_t index) {
  return info.pGeometries ? info.pGeometries[index] : *info.ppGeometries[index];
}

rays::Content content_of(const BuildInfo& info) {
  if (info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR) return rays::Content::Instances;
  const VkGeometryTypeKHR type =
      info.geometryCount != 0 ? geometry_of(info, 0).geometryType : VK_GEOMETRY_TYPE_TRIANGLES_KHR;
  if (type == VK_GEOMETRY_TYPE_INSTANCES_KHR) return rays::Content::Instances;
  return type == VK_GEOMETRY_TYPE_AABBS_KHR ? rays::Content::Boxes : rays::Content::Triangles;
}

std::span<std::byte> StructureCommands::memory_at(uint64_t address, uint64_t offset) const {
  constexpr size_t kUnknownSize = size_t{1} << 46;
  if (address == 0) return {};
  return on_host_ ? std::span(std::bit_cast<std::byte*>(address + offset), kUnknownSize)
                  : device_.addresses().find(address + offset, VK_WHOLE_SIZE);
}

rays::Geometry StructureCommands::describe(const VkAccelerationStructureGeometryKHR& given,
                                           const BuildRange& range) const {
  rays::Geometry geometry = {.count = range.primitiveCount,
                             .is_opaque = (given.flags & VK_GEOMETRY_OPAQUE_BIT_KHR) != 0};
  if (geometry.count == 0) return geometry;
  if (given.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR) {
    geometry.elements = memory_at(given.geometry.instances.data.deviceAddress, range.primitiveOffset);
    geometry.holds_addresses = given.geometry.instances.arrayOfPointers;
  } else if (given.geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
    geometry.elements = memory_at(given.geometry.aabbs.data.deviceAddress, range.primitiveOffset);
    geometry.stride = given.geometry.aabbs.stride;
  } else {
    const VkAccelerationStructureGeometryTrianglesDataKHR& triangles = given.geometry.triangles;
    if (!rays::is_position_format(triangles.vertexFormat)) {
      throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED,
                  "an acceleration structure's vertices have a format that is not supported");
    }
    geometry.format = triangles.vertexFormat;
    geometry.stride = triangles.vertexStride;
    geometry.index_bytes = bytes_of(triangles.indexType);
    const bool is_indexed = geometry.index_bytes != 0;
    // The address itself may lie before the buffer.
    geometry.elements = memory_at(triangles.vertexData.deviceAddress, range.firstVertex * triangles.vertexStride +
                                                                          (is_indexed ? 0 : range.primitiveOffset));
    if (is_indexed) geometry.indices = memory_at(triangles.indexData.deviceAddress, range.primitiveOffset);
    const rays::Bytes transform = memory_at(triangles.transformData.deviceAddress, range.transformOffset);
    if (transform.size() >= sizeof(VkTransformMatrixKHR)) {
      std::memcpy(&geometry.transform.emplace(), transform.data(), sizeof(VkTransformMatrixKHR));
    }
  }
  if (geometry.elements.empty())
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a build's geometry lies outside device memory");
  return geometry;
}

void StructureCommands::build(const BuildInfo& info, const BuildRange* ranges) const {
  const std::span target = memory_of(info.dstAccelerationStructure);
  const auto instance = [this](uint64_t address) -> rays::Bytes { return memory_at(address); };
  const auto structure = [this](uint64_t reference) -> rays::Bytes { return device_.structure_at(reference); };
  const rays::References references = {instance, structure};
  try {
    std::vector<rays::Geometry> geometries(info.geometryCount);
    for (uint32_t i = 0; i < info.geometryCount; ++i) geometries[i] = describe(geometry_of(info, i), ranges[i]);
    const rays::BuildInput input = {content_of(info), geometries, references,
                                    (info.flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR) != 0};
    if (info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR) {
      rays::update_structure(input, memory_of(info.srcAccelerationStructure), target);
    } else {
      rays::build_structure(input, target, memory_at(info.scratchData.deviceAddress));
    }
  } catch (...) {
    rays::clear_structure(target, content_of(info));
    throw;
  }
}

void StructureCommands::copy(const VkCopyAccelerationStructureInfoKHR& info) {
  rays::copy_structure(memory_of(info.src), memory_of(info.dst));
}

void StructureCommands::copy(const VkCopyAccelerationStructureToMemoryInfoKHR& info) const {
  rays::serialise(memory_of(info.src), driver_uuid(), memory_at(info.dst.deviceAddress),
                  [this](uint64_t address) { return on_host_ ? device_.structures().handle_at(address) : address; });
}

void StructureCommands::copy(const VkCopyMemoryToAccelerationStructureInfoKHR& info) const {
  rays::deserialise(memory_at(info.src.deviceAddress), memory_of(info.dst),
                    [this](uint64_t reference) -> rays::Bytes { return device_.structure_at(reference); });
}

VkResult entry::BuildAccelerationStructuresKHR(VkDevice device, VkDeferredOperationKHR operation, uint32_t count,
                                               const BuildInfo* infos, const BuildRange* const* ranges) {
  const StructureCommands commands(*from_handle(device), true);
  with_deep_stack([&] {
    parallel_for(count, [&](uint32_t i, uint32_t /*worker*/) { commands.build(infos[i], ranges[i]); }, "build");
  });
  return not_deferred(operation);
}

VkResult entry::CopyAccelerationStructureKHR(VkDevice, VkDeferredOperationKHR operation,
                                             const VkCopyAccelerationStructureInfoKHR* info) {
  StructureCommands::copy(*info);
  return not_deferred(operation);
}

VkResult entry::CopyAccelerationStructureToMemoryKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                     const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  StructureCommands(*from_handle(device), true).copy(*info);
  return not_deferred(operation);
}

VkResult entry::CopyMemoryToAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                     const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  StructureCommands(*from_handle(device), true).copy(*info);
  return not_deferred(operation);
}

VkResult entry::WriteAccelerationStructuresPropertiesKHR(VkDevice, uint32_t count,
                                                         const VkAccelerationStructureKHR* structures, VkQueryType type,
                                                         size_t size, void* data, size_t stride) {
  for (size_t i = 0; i < count && i * stride + sizeof(uint64_t) <= size; ++i) {
    const uint64_t value = from_handle(structures[i])->property(type);
    std::memcpy(static_cast<std::byte*>(data) + i * stride, &value, sizeof value);
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
