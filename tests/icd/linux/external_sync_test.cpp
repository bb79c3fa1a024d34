// Semaphores and fences that are shared through file descriptors.
#include <sys/eventfd.h>
#include <unistd.h>

#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

constexpr auto kOpaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kSyncFile = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
constexpr auto kOpaqueFence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kSyncFileFence = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
constexpr uint64_t kBriefly = 3'000'000;

kit::DeviceOptions sharing() {
  return {.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME}};
}

// A device of an instance of its own, which shares nothing with another but the files.
class Side {
 public:
  ~Side() {
    vkDeviceWaitIdle(device);
    for (VkSemaphore semaphore : semaphores_) vkDestroySemaphore(device, semaphore, nullptr);
    for (VkFence fence : fences_) vkDestroyFence(device, fence, nullptr);
  }

  VkSemaphore semaphore(VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags exported = 0) {
    const VkExportSemaphoreCreateInfo handles{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, exported};
    const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &handles, type};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
    kit::check(vkCreateSemaphore(device, &info, nullptr, &semaphores_.emplace_back()), "vkCreateSemaphore");
    return semaphores_.back();
  }

  VkFence fence(VkExternalFenceHandleTypeFlags exported = 0) {
    const VkExportFenceCreateInfo handles{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, exported};
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &handles};
    kit::check(vkCreateFence(device, &info, nullptr, &fences_.emplace_back()), "vkCreateFence");
    return fences_.back();
  }

  int file_of(VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type) const {
    const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, semaphore, type};
    int file = -2;
    kit::check(KIT_PROC(device, vkGetSemaphoreFdKHR)(device, &info, &file), "vkGetSemaphoreFdKHR");
    return file;
  }

  int file_of(VkFence fence, VkExternalFenceHandleTypeFlagBits type) const {
    const VkFenceGetFdInfoKHR info{VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence, type};
    int file = -2;
    kit::check(KIT_PROC(device, vkGetFenceFdKHR)(device, &info, &file), "vkGetFenceFdKHR");
    return file;
  }

  VkResult adopt(VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type, int file,
                 VkSemaphoreImportFlags flags = 0) const {
    const VkImportSemaphoreFdInfoKHR info{
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, flags, type, file};
    return KIT_PROC(device, vkImportSemaphoreFdKHR)(device, &info);
  }

  VkResult adopt(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int file, VkFenceImportFlags flags = 0) const {
    const VkImportFenceFdInfoKHR info{VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, flags, type, file};
    return KIT_PROC(device, vkImportFenceFdKHR)(device, &info);
  }

  // Each of the three may be null. `value` is that of whichever semaphore is a timeline.
  void submit(VkSemaphore wait, VkSemaphore signal, VkFence done, uint64_t value = 0) const {
    constexpr VkPipelineStageFlags2 kAll = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    const VkSemaphoreSubmitInfo before{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, wait, value, kAll};
    const VkSemaphoreSubmitInfo after{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, signal, value, kAll};
    const VkSubmitInfo2 info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, wait ? 1u : 0u, &before, 0, nullptr, signal ? 1u : 0u, &after};
    kit::check(vkQueueSubmit2(device.queue(), 1, &info, done), "vkQueueSubmit2");
  }

  void signal(VkSemaphore timeline, uint64_t value) const {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
    kit::check(vkSignalSemaphore(device, &info), "vkSignalSemaphore");
  }

  VkResult wait(VkFence fence, uint64_t timeout = UINT64_MAX) const {
    return vkWaitForFences(device, 1, &fence, VK_TRUE, timeout);
  }

  const kit::Device device{(select_driver(), sharing())};

 private:
  std::vector<VkSemaphore> semaphores_;
  std::vector<VkFence> fences_;
};

TEST(ExternalSync, ATimelineOrdersTheQueueOfAnotherInstance) {
  Side first;
  Side second;
  VkSemaphore original = first.semaphore(VK_SEMAPHORE_TYPE_TIMELINE, kOpaque);
  VkSemaphore shared = second.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  ASSERT_EQ(second.adopt(shared, kOpaque, first.file_of(original, kOpaque)), VK_SUCCESS);
  VkFence done = second.fence();
  second.submit(shared, VK_NULL_HANDLE, done, 5);
  first.signal(original, 4);
  EXPECT_EQ(second.wait(done, kBriefly), VK_TIMEOUT);
  first.submit(VK_NULL_HANDLE, original, VK_NULL_HANDLE, 6);
  EXPECT_EQ(second.wait(done), VK_SUCCESS);
  uint64_t value = 0;
  ASSERT_EQ(vkGetSemaphoreCounterValue(second.device, shared, &value), VK_SUCCESS);
  EXPECT_EQ(value, 6u);
}

TEST(ExternalSync, ABinaryWaitIsForTheLatestSignalOfEitherSide) {
  Side first;
  Side second;

  VkSemaphore original = first.semaphore(VK_SEMAPHORE_TYPE_BINARY, kOpaque);
  VkSemaphore shared = second.semaphore(VK_SEMAPHORE_TYPE_BINARY);
  ASSERT_EQ(second.adopt(shared, kOpaque, first.file_of(original, kOpaque)), VK_SUCCESS);
  const int hold = eventfd(0, 0);
  for (int round = 0; round < 2; ++round) {
    // A binary wait may not depend on a timeline signal that is yet to come, so a sync file holds the queue up.
    VkSemaphore held = first.semaphore(VK_SEMAPHORE_TYPE_BINARY);
    ASSERT_EQ(first.adopt(held, kSyncFile, dup(hold), VK_SEMAPHORE_IMPORT_TEMPORARY_BIT), VK_SUCCESS);
    first.submit(held, original, VK_NULL_HANDLE);
    VkFence done = second.fence();
    second.submit(shared, VK_NULL_HANDLE, done);
    EXPECT_EQ(second.wait(done, kBriefly), VK_TIMEOUT);
    ASSERT_EQ(eventfd_write(hold, 1), 0);
    EXPECT_EQ(second.wait(done), VK_SUCCESS);
    eventfd_t count = 0;
    ASSERT_EQ(eventfd_read(hold, &count), 0);
  }
  close(hold);
}

TEST(ExternalSync, AWaitForAnyFenceSeesSharedAndPrivateOnes) {
  Side first;
  Side second;
  VkFence original = first.fence(kOpaqueFence);
  const std::array<VkFence, 2> fences = {second.fence(), second.fence()};
  ASSERT_EQ(second.adopt(fences[0], kOpaqueFence, first.file_of(original, kOpaqueFence)), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(second.device, 2, fences.data(), VK_FALSE, kBriefly), VK_TIMEOUT);
  second.submit(VK_NULL_HANDLE, VK_NULL_HANDLE, fences[1]);
  EXPECT_EQ(vkWaitForFences(second.device, 2, fences.data(), VK_FALSE, UINT64_MAX), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(second.device, 2, fences.data(), VK_TRUE, kBriefly), VK_TIMEOUT);
  first.submit(VK_NULL_HANDLE, VK_NULL_HANDLE, original);
  EXPECT_EQ(vkWaitForFences(second.device, 2, fences.data(), VK_TRUE, UINT64_MAX), VK_SUCCESS);
}

TEST(ExternalSync, ResettingAFenceEndsATemporaryImport) {
  Side side;
  VkFence fence = side.fence();
  ASSERT_EQ(side.adopt(fence, kSyncFileFence, -1, VK_FENCE_IMPORT_TEMPORARY_BIT), VK_SUCCESS);
  EXPECT_EQ(vkGetFenceStatus(side.device, fence), VK_SUCCESS);
  ASSERT_EQ(vkResetFences(side.device, 1, &fence), VK_SUCCESS);
  EXPECT_EQ(vkGetFenceStatus(side.device, fence), VK_NOT_READY);
}

TEST(ExternalSync, ExportingASyncFileCompletesTheWorkAndResetsTheFence) {
  Side side;
  VkSemaphore progress = side.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkFence fence = side.fence(kSyncFileFence);
  side.submit(VK_NULL_HANDLE, progress, fence, 3);
  EXPECT_EQ(side.file_of(fence, kSyncFileFence), -1);
  uint64_t value = 0;
  ASSERT_EQ(vkGetSemaphoreCounterValue(side.device, progress, &value), VK_SUCCESS);
  EXPECT_EQ(value, 3u);
  EXPECT_EQ(vkGetFenceStatus(side.device, fence), VK_NOT_READY);
}

TEST(ExternalSync, AFileOfAnotherKindIsRefusedAndStaysOpen) {
  Side side;
  VkSemaphore binary = side.semaphore(VK_SEMAPHORE_TYPE_BINARY);
  for (const int file : {side.file_of(side.fence(kOpaqueFence), kOpaqueFence), eventfd(0, 0)}) {
    EXPECT_EQ(log_of([&] { EXPECT_EQ(side.adopt(binary, kOpaque, file), VK_ERROR_INVALID_EXTERNAL_HANDLE); }).size(),
              1u);
    EXPECT_EQ(close(file), 0);
  }
}

}  // namespace
}  // namespace scoria::test
