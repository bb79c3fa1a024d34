// A device that imports memory.
#pragma once

#include <algorithm>
#include <span>

#include "tests/icd/api_fixture.h"
#include "tests/support/system.h"

namespace scoria::test {

inline const VkDeviceSize kPage = page_size();
inline constexpr auto kHost = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;

class ExternalMemory : public ApiTest {
 protected:
  void SetUp() override { open({.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}}); }

  VkResult allocate(const void* chain, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, bytes, 0};
    return vkAllocateMemory(device(), &info, nullptr, &memory);
  }

  VkResult import_host(void* pointer, VkDeviceSize bytes, VkDeviceMemory& memory) {
    const VkImportMemoryHostPointerInfoEXT info = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                                   kHost, pointer};
    return allocate(&info, bytes, memory);
  }

  void fill_page(VkDeviceMemory memory, VkExternalMemoryHandleTypeFlags type, uint32_t word) {
    const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                       type};
    VkBuffer target =
        make(vkCreateBuffer, vkDestroyBuffer,
             {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, kPage, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
    kit::check(vkBindBufferMemory(device(), target, memory, 0), "vkBindBufferMemory");
    run([&](kit::Commands& commands) { vkCmdFillBuffer(commands, target, 0, kPage, word); });
  }

  VkExternalMemoryFeatureFlags features(VkBufferUsageFlags usage, VkExternalMemoryHandleTypeFlagBits type) {
    const VkPhysicalDeviceExternalBufferInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, 0,
                                                     usage, type};
    VkExternalBufferProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    vkGetPhysicalDeviceExternalBufferProperties(device().physical(), &info, &properties);
    return properties.externalMemoryProperties.externalMemoryFeatures;
  }

  static bool page_holds(const void* page, uint32_t word) {
    return std::ranges::all_of(std::span(static_cast<const uint32_t*>(page), kPage / 4),
                               [&](uint32_t each) { return each == word; });
  }
};

}  // namespace scoria::test
