// Builds and copies of acceleration structures, as both a queue and the host do them.
#pragma once

#include <cstddef>
#include <span>

#include "icd/base/object.h"
#include "ray_tracing/geometry.h"

namespace scoria::icd {

using BuildInfo = VkAccelerationStructureBuildGeometryInfoKHR;
using BuildRange = VkAccelerationStructureBuildRangeInfoKHR;

const VkAccelerationStructureGeometryKHR& geometry_of(const BuildInfo& info, uint32_t index);
rays::Content content_of(const BuildInfo& info);

// Each member throws Error for input that it cannot use, and may be called by any thread.
class StructureCommands {
 public:
  // The host gives pointers and handles, where a queue gives addresses.
  StructureCommands(Device& device, bool on_host) : device_(device), on_host_(on_host) {}

  // With a range for each geometry. After a failed build, no ray hits the structure.
  void build(const BuildInfo& info, const BuildRange* ranges) const;
  static void copy(const VkCopyAccelerationStructureInfoKHR& info);
  void copy(const VkCopyAccelerationStructureToMemoryInfoKHR& info) const;
  void copy(const VkCopyMemoryToAccelerationStructureInfoKHR& info) const;

 private:
  // To the end of its allocation; empty for no address.
  std::span<std::byte> memory_at(uint64_t address, uint64_t offset = 0) const;
  rays::Geometry describe(const VkAccelerationStructureGeometryKHR& given, const BuildRange& range) const;

  Device& device_;
  bool on_host_;
};

}  // namespace scoria::icd
