// Geometry for ray tracing, and the builds that make acceleration structures of it.
#pragma once

#include <vector>

#include "examples/kit/shapes.h"

namespace kit {

struct RayGeometry {
  VkAccelerationStructureGeometryKHR info{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR};
  VkAccelerationStructureBuildRangeInfoKHR range{};
  Buffer elements{};
  Buffer indices{};
};

constexpr VkGeometryFlagsKHR kOpaqueGeometry = VK_GEOMETRY_OPAQUE_BIT_KHR;

// Three corners for each.
RayGeometry ray_triangles(const Device& device, const std::vector<Vec3>& corners,
                          VkGeometryFlagsKHR flags = kOpaqueGeometry);
RayGeometry ray_shape(const Device& device, const Shape& shape, VkGeometryFlagsKHR flags = kOpaqueGeometry);
RayGeometry ray_boxes(const Device& device, const std::vector<VkAabbPositionsKHR>& boxes,
                      VkGeometryFlagsKHR flags = kOpaqueGeometry);
RayGeometry ray_instances(const Device& device, const std::vector<VkAccelerationStructureInstanceKHR>& instances);

// With every bit of its mask.
VkAccelerationStructureInstanceKHR instance_of(const Structure& bottom, const Instance& placement = {},
                                               uint32_t table_offset = 0);

// Not yet built.
Structure make_structure(const Device& device, VkAccelerationStructureTypeKHR type, VkDeviceSize bytes);

// A structure with all that building it needs.
class Build {
 public:
  Build(const Device& device, std::vector<RayGeometry> geometries, VkBuildAccelerationStructureFlagsKHR flags = 0);

  const Structure& structure() const { return structure_; }
  // It points into this object.
  VkAccelerationStructureBuildGeometryInfoKHR info(bool update = false) const;
  // A barrier follows it.
  void record(Commands& commands, bool update = false) const;

 private:
  const Device* device_;
  std::vector<RayGeometry> geometries_;
  std::vector<VkAccelerationStructureGeometryKHR> infos_;
  std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges_;
  VkBuildAccelerationStructureFlagsKHR flags_;
  Structure structure_;
  Buffer scratch_;
};

// Submits and waits.
Structure build_structure(const Device& device, std::vector<RayGeometry> geometries,
                          VkBuildAccelerationStructureFlagsKHR flags = 0);
// A top level, which keeps `bottoms` alive.
Structure build_scene(const Device& device, const std::vector<VkAccelerationStructureInstanceKHR>& instances,
                      std::vector<Structure> bottoms);

}  // namespace kit
