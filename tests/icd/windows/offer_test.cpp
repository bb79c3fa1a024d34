// What the device offers on Windows, and what it does not.
#include <gmock/gmock.h>
#include <windows.h>

#include "tests/icd/calibration_test.h"
#include "tests/icd/external_memory_test.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

TEST_F(Calibration, TheHostDomainIsThePerformanceCounter) {
  const uint64_t before = now(VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR);
  LARGE_INTEGER between{};
  QueryPerformanceCounter(&between);
  EXPECT_LE(before, static_cast<uint64_t>(between.QuadPart));
  EXPECT_LE(static_cast<uint64_t>(between.QuadPart), now(VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_KHR));
}

TEST_F(ExternalMemory, NothingThatNeedsAFileDescriptorIsOffered) {
  std::vector<VkExtensionProperties> extensions(1000);
  auto count = static_cast<uint32_t>(extensions.size());
  ASSERT_EQ(vkEnumerateDeviceExtensionProperties(device().physical(), nullptr, &count, extensions.data()), VK_SUCCESS);
  for (const VkExtensionProperties& extension : std::span(extensions).first(count)) {
    EXPECT_THAT(extension.extensionName, ::testing::Not(::testing::EndsWith("_fd")));
  }
  EXPECT_EQ(features(VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT), 0u);

  const VkPhysicalDeviceExternalSemaphoreInfo semaphore = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                           nullptr, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  VkExternalSemaphoreProperties of_semaphores = {VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
  vkGetPhysicalDeviceExternalSemaphoreProperties(device().physical(), &semaphore, &of_semaphores);
  EXPECT_EQ(of_semaphores.externalSemaphoreFeatures, 0u);

  const VkPhysicalDeviceExternalFenceInfo fence = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                   VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
  VkExternalFenceProperties of_fences = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
  vkGetPhysicalDeviceExternalFenceProperties(device().physical(), &fence, &of_fences);
  EXPECT_EQ(of_fences.externalFenceFeatures, 0u);
}

TEST_F(ExternalMemory, HostPagesThatAreOnlyReservedAreRefused) {
  GIVES_BAD_INPUT("addresses without memory");
  void* const pages = VirtualAlloc(nullptr, 2 * kPage, MEM_RESERVE, PAGE_READWRITE);
  VirtualAlloc(pages, kPage, MEM_COMMIT, PAGE_READWRITE);
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(import_host(pages, 2 * kPage, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  VirtualFree(pages, 0, MEM_RELEASE);
}

using SparseResources = ApiTest;

TEST_F(SparseResources, AreNeitherOfferedNorMade) {
  GIVES_BAD_INPUT("a sparse buffer");
  EXPECT_FALSE(device().features().core.sparseBinding);
  EXPECT_FALSE(device().properties().sparseProperties.residencyNonResidentStrict);
  VkQueueFamilyProperties family{};
  uint32_t count = 1;
  vkGetPhysicalDeviceQueueFamilyProperties(device().physical(), &count, &family);
  EXPECT_EQ(family.queueFlags & VK_QUEUE_SPARSE_BINDING_BIT, 0u);
  vkGetPhysicalDeviceSparseImageFormatProperties(device().physical(), VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D,
                                                 VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_USAGE_SAMPLED_BIT,
                                                 VK_IMAGE_TILING_OPTIMAL, &count, nullptr);
  EXPECT_EQ(count, 0u);

  const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                   65536, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
  VkBuffer sparse = VK_NULL_HANDLE;
  EXPECT_THAT(log_of([&] { EXPECT_NE(vkCreateBuffer(device(), &info, nullptr, &sparse), VK_SUCCESS); }),
              ::testing::Contains(::testing::HasSubstr("no sparse resources")));
}

}  // namespace
}  // namespace scoria::test
