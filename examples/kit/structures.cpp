#include "examples/kit/structures.h"

#include <algorithm>

namespace kit {
namespace {

// The most that minAccelerationStructureScratchOffsetAlignment may be.
constexpr VkDeviceSize kScratchAlignment = 256;

RayGeometry triangles_in(const Buffer& vertices, size_t stride, const Buffer& indices, size_t corners,
                         VkGeometryFlagsKHR flags) {
  RayGeometry geometry{.range = {static_cast<uint32_t>(corners / 3)}, .elements = vertices, .indices = indices};
  geometry.info.flags = flags;
  geometry.info.geometry.triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                                      .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                                      .vertexData = {vertices.address},
                                      .vertexStride = stride,
                                      .maxVertex = static_cast<uint32_t>(vertices.size / stride - 1),
                                      .indexType = indices.handle ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_NONE_KHR,
                                      .indexData = {indices.address}};
  return geometry;
}

}  // namespace

RayGeometry ray_triangles(const Device& device, const std::vector<Vec3>& corners, VkGeometryFlagsKHR flags) {
  return triangles_in(make_buffer(device, corners), sizeof(Vec3), {}, corners.size(), flags);
}

RayGeometry ray_shape(const Device& device, const Shape& shape, VkGeometryFlagsKHR flags) {
  return triangles_in(make_buffer(device, shape.vertices), sizeof(Vertex), make_buffer(device, shape.indices),
                      shape.indices.size(), flags);
}

RayGeometry ray_boxes(const Device& device, const std::vector<VkAabbPositionsKHR>& boxes, VkGeometryFlagsKHR flags) {
  RayGeometry geometry{.range = {static_cast<uint32_t>(boxes.size())}, .elements = make_buffer(device, boxes)};
  geometry.info.geometryType = VK_GEOMETRY_TYPE_AABBS_KHR;
  geometry.info.flags = flags;
  geometry.info.geometry.aabbs = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                                  nullptr,
                                  {geometry.elements.address},
                                  sizeof(VkAabbPositionsKHR)};
  return geometry;
}

RayGeometry ray_instances(const Device& device, const std::vector<VkAccelerationStructureInstanceKHR>& instances) {
  RayGeometry geometry{.range = {static_cast<uint32_t>(instances.size())}, .elements = make_buffer(device, instances)};
  geometry.info.geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR;
  geometry.info.geometry.instances = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                                      nullptr,
                                      VK_FALSE,
                                      {geometry.elements.address}};
  return geometry;
}

VkAccelerationStructureInstanceKHR instance_of(const Structure& bottom, const Instance& placement,
                                               uint32_t table_offset) {
  const Vec3 axis = {placement.rotation[0], placement.rotation[1], placement.rotation[2]};
  const auto column = [&](Vec3 v) {
    return (v + cross(axis, cross(axis, v) + v * placement.rotation[3]) * 2) * placement.size;
  };
  const Vec3 x = column({1, 0, 0});
  const Vec3 y = column({0, 1, 0});
  const Vec3 z = column({0, 0, 1});
  const Vec3 at = placement.position;
  return {.transform = {{{x.x, y.x, z.x, at.x}, {x.y, y.y, z.y, at.y}, {x.z, y.z, z.z, at.z}}},
          .mask = 0xff,
          .instanceShaderBindingTableRecordOffset = table_offset & 0xffffff,
          .accelerationStructureReference = bottom.address};
}

Structure make_structure(const Device& device, VkAccelerationStructureTypeKHR type, VkDeviceSize bytes) {
  Structure structure{.buffer = make_buffer(device, bytes)};
  const VkAccelerationStructureCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                  .buffer = structure.buffer,
                                                  .size = bytes,
                                                  .type = type};
  check(KIT_PROC(device, vkCreateAccelerationStructureKHR)(device, &info, nullptr, &structure.handle),
        "vkCreateAccelerationStructureKHR");
  structure.owner = make_owner([&device, handle = structure.handle, buffer = structure.buffer] {
    KIT_PROC(device, vkDestroyAccelerationStructureKHR)(device, handle, nullptr);
  });
  const VkAccelerationStructureDeviceAddressInfoKHR named{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, structure.handle};
  structure.address = KIT_PROC(device, vkGetAccelerationStructureDeviceAddressKHR)(device, &named);
  return structure;
}

Build::Build(const Device& device, std::vector<RayGeometry> geometries, VkBuildAccelerationStructureFlagsKHR flags)
    : device_(&device), geometries_(std::move(geometries)), flags_(flags) {
  std::vector<uint32_t> counts;
  for (const RayGeometry& geometry : geometries_) {
    infos_.push_back(geometry.info);
    ranges_.push_back(geometry.range);
    counts.push_back(geometry.range.primitiveCount);
  }
  const VkAccelerationStructureBuildGeometryInfoKHR build = info();
  VkAccelerationStructureBuildSizesInfoKHR sizes{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  KIT_PROC(device, vkGetAccelerationStructureBuildSizesKHR)(device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR,
                                                            &build, counts.data(), &sizes);
  structure_ = make_structure(device, build.type, sizes.accelerationStructureSize);
  scratch_ = make_buffer(device, std::max(sizes.buildScratchSize, sizes.updateScratchSize) + kScratchAlignment);
}

VkAccelerationStructureBuildGeometryInfoKHR Build::info(bool update) const {
  const bool is_top = !infos_.empty() && infos_[0].geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
  return {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
      .flags = flags_,
      .mode = update ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR : VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR,
      .srcAccelerationStructure = update ? structure_.handle : VK_NULL_HANDLE,
      .dstAccelerationStructure = structure_.handle,
      .geometryCount = static_cast<uint32_t>(infos_.size()),
      .pGeometries = infos_.data(),
      .scratchData = {(scratch_.address + kScratchAlignment - 1) / kScratchAlignment * kScratchAlignment}};
}

void Build::record(Commands& commands, bool update) const {
  const VkAccelerationStructureBuildGeometryInfoKHR build = info(update);
  const VkAccelerationStructureBuildRangeInfoKHR* const ranges = ranges_.data();
  KIT_PROC(*device_, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &build, &ranges);
  commands.barrier();
  commands.keep(make_owner([kept = *this] {}));
}

Structure build_structure(const Device& device, std::vector<RayGeometry> geometries,
                          VkBuildAccelerationStructureFlagsKHR flags) {
  const Build build(device, std::move(geometries), flags);
  run(device, [&](Commands& commands) { build.record(commands); });
  return build.structure();
}

Structure build_scene(const Device& device, const std::vector<VkAccelerationStructureInstanceKHR>& instances,
                      std::vector<Structure> bottoms) {
  Structure scene = build_structure(device, {ray_instances(device, instances)});
  scene.owner = make_owner([own = scene.owner, bottoms = std::move(bottoms)] {});
  return scene;
}

}  // namespace kit
