// The commands that build, copy and query acceleration structures.
#include "tests/ray_tracing/ray_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class Structures : public DeviceTest {
 protected:
  float distance_to(const kit::Structure& bottom) {
    return distance_ahead(device(), kit::build_scene(device(), {kit::instance_of(bottom)}, {}));
  }

  uint64_t query(const kit::Structure& structure, VkQueryType type) {
    const VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1};
    VkQueryPool pool = VK_NULL_HANDLE;
    kit::check(vkCreateQueryPool(device(), &info, nullptr, &pool), "vkCreateQueryPool");
    vkResetQueryPool(device(), pool, 0, 1);
    run([&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdWriteAccelerationStructuresPropertiesKHR)(commands, 1, &structure.handle, type, pool, 0);
    });
    uint64_t value = 0;
    EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &value, 8, VK_QUERY_RESULT_64_BIT), VK_SUCCESS);
    vkDestroyQueryPool(device(), pool, nullptr);
    return value;
  }

  kit::Buffer serialise(const kit::Structure& structure) {
    kit::Buffer serial = zeroed_buffer(query(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR));
    const VkCopyAccelerationStructureToMemoryInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
        nullptr,
        structure.handle,
        {serial.address},
        VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    run([&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdCopyAccelerationStructureToMemoryKHR)(commands, &info);
    });
    return serial;
  }

  kit::Structure deserialise(const kit::Buffer& serial, VkAccelerationStructureTypeKHR type) {
    kit::Structure structure = kit::make_structure(device(), type, serial.as<uint64_t>()[5]);
    const VkCopyMemoryToAccelerationStructureInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        nullptr,
        {serial.address},
        structure.handle,
        VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    run([&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdCopyMemoryToAccelerationStructureKHR)(commands, &info);
    });
    return structure;
  }

  static constexpr auto kBottom = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
  static constexpr auto kTop = VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR;
};

TEST_F(Structures, TrianglesTakeTheirFormatIndicesOffsetsAndTransform) {
  // Vertex 0 is skipped by firstVertex, and index 0 by primitiveOffset.
  kit::RayGeometry geometry = kit::ray_triangles(device(), wall_corners(1));
  geometry.elements = buffer<int16_t>({0, 0, -32767, -32767, 32767, -32767, 0, 32767});
  geometry.indices = buffer<uint16_t>({9, 2, 0, 1});
  const kit::Buffer transforms = buffer<VkTransformMatrixKHR>({{}, {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 7}}}});
  geometry.info.geometry.triangles = {geometry.info.geometry.triangles.sType,
                                      nullptr,
                                      VK_FORMAT_R16G16_SNORM,
                                      {geometry.elements.address},
                                      4,
                                      3,
                                      VK_INDEX_TYPE_UINT16,
                                      {geometry.indices.address},
                                      {transforms.address}};
  geometry.range = {1, 2, 1, sizeof(VkTransformMatrixKHR)};
  EXPECT_EQ(distance_ahead(device(), scene_of(device(), geometry)), 7);
}

TEST_F(Structures, AnUpdateMovesBothLevels) {
  constexpr auto kUpdates = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR;
  const kit::RayGeometry triangles = kit::ray_triangles(device(), wall_corners(20));
  const kit::Build bottom(device(), {triangles}, kUpdates);
  const kit::RayGeometry instances = kit::ray_instances(device(), {kit::instance_of(bottom.structure())});
  const kit::Build top(device(), {instances}, kUpdates);
  for (const bool update : {false, true}) {
    run([&](kit::Commands& commands) {
      bottom.record(commands, update);
      top.record(commands, update);
    });
    EXPECT_EQ(distance_ahead(device(), top.structure()), update ? 36 : 1);
    for (kit::Vec3& corner : triangles.elements.as<kit::Vec3>()) corner.z = 50 - corner.z;
    instances.elements.as<VkAccelerationStructureInstanceKHR>()[0].transform.matrix[2][3] = 6;
  }
}

TEST_F(Structures, AnIndirectBuildReadsItsRange) {
  const kit::Build build(device(), {kit::ray_triangles(device(), wall_corners(5))});
  const kit::Buffer range = buffer<VkAccelerationStructureBuildRangeInfoKHR>({{.primitiveCount = 2, .firstVertex = 6}});
  const VkAccelerationStructureBuildGeometryInfoKHR info = build.info();
  const uint32_t stride = 16;
  const uint32_t most = 5;
  const uint32_t* const counts = &most;
  run([&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdBuildAccelerationStructuresIndirectKHR)(commands, 1, &info, &range.address, &stride,
                                                                    &counts);
  });
  EXPECT_EQ(distance_to(build.structure()), 3);
}

TEST_F(Structures, TheVertexAddressMayLieBeforeItsBuffer) {
  kit::RayGeometry triangles = kit::ray_triangles(device(), wall_corners(1));
  VkAccelerationStructureGeometryTrianglesDataKHR& data = triangles.info.geometry.triangles;
  triangles.range.firstVertex = 1 << 20;
  data.vertexData.deviceAddress -= triangles.range.firstVertex * data.vertexStride;
  EXPECT_EQ(distance_to(kit::build_structure(device(), {triangles})), 1);
}

TEST_F(Structures, TheHostBuildsFromPointersAndHandles) {
  const std::vector corners = wall_corners(3);
  kit::RayGeometry triangles = kit::ray_triangles(device(), corners);
  triangles.info.geometry.triangles.vertexData.hostAddress = corners.data();
  const kit::Build bottom(device(), {triangles});
  VkAccelerationStructureInstanceKHR instance = kit::instance_of({}, {{0, 0, 3}});
  instance.accelerationStructureReference = reinterpret_cast<uint64_t>(bottom.structure().handle);
  kit::RayGeometry instances = kit::ray_instances(device(), {instance});
  instances.info.geometry.instances.data.hostAddress = &instance;
  const kit::Build top(device(), {instances});

  VkDeferredOperationKHR operation = VK_NULL_HANDLE;
  ASSERT_EQ(KIT_PROC(device(), vkCreateDeferredOperationKHR)(device(), nullptr, &operation), VK_SUCCESS);
  std::vector<std::byte> scratch(4096);
  for (const auto& [build, range] : {std::pair{&bottom, &triangles.range}, {&top, &instances.range}}) {
    VkAccelerationStructureBuildGeometryInfoKHR info = build->info();
    info.scratchData.hostAddress = scratch.data();
    EXPECT_EQ(KIT_PROC(device(), vkBuildAccelerationStructuresKHR)(device(), operation, 1, &info, &range),
              VK_OPERATION_NOT_DEFERRED_KHR);
  }
  KIT_PROC(device(), vkDestroyDeferredOperationKHR)(device(), operation, nullptr);
  EXPECT_EQ(distance_ahead(device(), top.structure()), 4);
}

TEST_F(Structures, ACompactCopyIsSmallerAndStandsAlone) {
  const kit::Structure loose = kit::build_structure(device(), {kit::ray_triangles(device(), wall_corners(900))},
                                                    VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR);
  const kit::Structure compact =
      kit::make_structure(device(), kBottom, query(loose, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR));
  const VkCopyAccelerationStructureInfoKHR info = {VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, nullptr,
                                                   loose.handle, compact.handle,
                                                   VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR};
  run([&](kit::Commands& commands) { KIT_PROC(device(), vkCmdCopyAccelerationStructureKHR)(commands, &info); });
  std::ranges::fill(loose.buffer.as<uint8_t>(), 0xff);
  EXPECT_LT(compact.buffer.size, loose.buffer.size);
  EXPECT_EQ(distance_to(compact), 1);
}

TEST_F(Structures, ASerialisedTopLevelTakesTheAddressesInItsHeader) {
  const kit::Structure first = kit::build_structure(device(), {kit::ray_triangles(device(), wall_corners(9))});
  const kit::Buffer serial = serialise(kit::build_scene(device(), {kit::instance_of(first, {{0, 0, 2}})}, {}));
  const kit::Structure second = deserialise(serialise(first), kBottom);
  EXPECT_EQ(serial.as<uint64_t>()[6], 1U);
  EXPECT_EQ(std::exchange(serial.as<uint64_t>()[7], second.address), first.address);
  std::ranges::fill(first.buffer.as<uint8_t>(), 0xff);
  EXPECT_EQ(distance_ahead(device(), deserialise(serial, kTop)), 3);
}

TEST_F(Structures, WhatCannotBeBuiltOrReadIsMissed) {
  GIVES_BAD_INPUT("wild addresses and damaged data");
  kit::RayGeometry wild = kit::ray_triangles(device(), wall_corners(1));
  wild.info.geometry.triangles.vertexData.deviceAddress = 0x1230;
  EXPECT_EQ(distance_ahead(device(), scene_of(device(), wild)), -1);
  EXPECT_EQ(distance_to({.address = 0x4560}), -1);
  const kit::Buffer serial = serialise(kit::build_structure(device(), {kit::ray_triangles(device(), wall_corners(9))}));
  serial.as<uint8_t>().back() ^= 1;
  EXPECT_EQ(distance_to(deserialise(serial, kBottom)), -1);
}

}  // namespace
}  // namespace scoria::test
