// Memory that is mapped at an address that the application chooses.
#include <sys/mman.h>
#include <unistd.h>

#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

const VkDeviceSize kPage = getpagesize();

class PlacedMemory : public ApiTest {
 protected:
  void SetUp() override { open({.extensions = {VK_EXT_MAP_MEMORY_PLACED_EXTENSION_NAME}, .more_features = &placing_}); }

 private:
  VkPhysicalDeviceMapMemoryPlacedFeaturesEXT placing_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_FEATURES_EXT};
};

TEST_F(PlacedMemory, APlacedMapShowsTheMemoryAndCanLeaveItsRangeReserved) {
  VkDeviceMemory memory = own(device().allocate({2 * kPage, 64, 1}), vkFreeMemory);
  void* place = mmap(nullptr, kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  const VkMemoryMapPlacedInfoEXT placed{VK_STRUCTURE_TYPE_MEMORY_MAP_PLACED_INFO_EXT, nullptr, place};
  const VkMemoryMapInfo map{
      VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, &placed, VK_MEMORY_MAP_PLACED_BIT_EXT, memory, kPage, kPage};
  void* data = nullptr;
  ASSERT_EQ(KIT_PROC(device(), vkMapMemory2)(device(), &map, &data), VK_SUCCESS);
  ASSERT_EQ(data, place);
  *static_cast<uint32_t*>(place) = 77;

  const VkMemoryUnmapInfo unmap{VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, nullptr, VK_MEMORY_UNMAP_RESERVE_BIT_EXT, memory};
  ASSERT_EQ(KIT_PROC(device(), vkUnmapMemory2)(device(), &unmap), VK_SUCCESS);
  ASSERT_EQ(mprotect(place, kPage, PROT_READ), 0);
  EXPECT_EQ(*static_cast<uint32_t*>(place), 0u);
  munmap(place, kPage);

  ASSERT_EQ(vkMapMemory(device(), memory, kPage, kPage, 0, &data), VK_SUCCESS);
  EXPECT_EQ(*static_cast<uint32_t*>(data), 77u);
}

}  // namespace
}  // namespace scoria::test
