// The descriptor of an acceleration structure, in a descriptor buffer, as a tool that captures and replays needs it.
#include "tests/ray_tracing/ray_fixture.h"

namespace scoria::test {
namespace {

class StructureReplay : public DeviceTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}, .more_features = &features_});
  }

  // With no data, it is captured, and `data` is filled in.
  std::vector<uint8_t> descriptor_of_new_structure(uint64_t& data, VkDeviceSize buffer_bytes) {
    const kit::Buffer memory = zeroed_buffer(buffer_bytes);
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay{
        VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, nullptr, &data};
    const VkAccelerationStructureCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .pNext = data != 0 ? &replay : nullptr,
        .createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .buffer = memory,
        .size = 1024,
        .type = VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR};
    VkAccelerationStructureKHR structure = VK_NULL_HANDLE;
    kit::check(KIT_PROC(device(), vkCreateAccelerationStructureKHR)(device(), &info, nullptr, &structure),
               "vkCreateAccelerationStructureKHR");
    const VkAccelerationStructureCaptureDescriptorDataInfoEXT captured{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, nullptr, structure};
    KIT_PROC(device(), vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT)(device(), &captured, &data);
    const VkAccelerationStructureDeviceAddressInfoKHR named{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, structure};
    const std::vector<uint8_t> descriptor =
        descriptor_of(KIT_PROC(device(), vkGetAccelerationStructureDeviceAddressKHR)(device(), &named));
    KIT_PROC(device(), vkDestroyAccelerationStructureKHR)(device(), structure, nullptr);
    return descriptor;
  }

  std::vector<uint8_t> descriptor_of(VkDeviceAddress address) {
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
    vkGetPhysicalDeviceProperties2(device().physical(), &properties);
    const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                      nullptr,
                                      VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR,
                                      {.accelerationStructure = address}};
    std::vector<uint8_t> descriptor(sizes.accelerationStructureDescriptorSize);
    KIT_PROC(device(), vkGetDescriptorEXT)(device(), &info, descriptor.size(), descriptor.data());
    return descriptor;
  }

 private:
  VkPhysicalDeviceDescriptorBufferFeaturesEXT features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT};
};

TEST_F(StructureReplay, ItsDescriptorRepeatsInAnotherBufferAndIsNotTheNullOne) {
  uint64_t data = 0;
  const std::vector<uint8_t> captured = descriptor_of_new_structure(data, 1024);
  EXPECT_EQ(descriptor_of_new_structure(data, 1 << 20), captured);
  EXPECT_NE(captured, std::vector<uint8_t>(captured.size()));
}

}  // namespace
}  // namespace scoria::test
