// Allocation callbacks are honoured, and a failed allocation is a VkResult that leaks nothing.
#include <algorithm>
#include <cstdlib>

#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

// Grants `budget` allocations, and refuses the rest.
struct Rationer {
  int budget = 0;
  int live = 0;
  int granted = 0;

  static constexpr std::align_val_t kAlignment{256};
  const VkAllocationCallbacks callbacks{
      .pUserData = this,
      .pfnAllocation = [](void* user, size_t size, size_t alignment, VkSystemAllocationScope) -> void* {
        auto& self = *static_cast<Rationer*>(user);
        if (self.granted >= self.budget) return nullptr;
        ++self.granted;
        ++self.live;
        EXPECT_LE(alignment, static_cast<size_t>(kAlignment));
        return ::operator new(size, kAlignment);
      },
      .pfnReallocation = [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
      .pfnFree =
          [](void* user, void* memory) {
            if (memory) --static_cast<Rationer*>(user)->live;
            ::operator delete(memory, kAlignment);
          }};
};

class Allocation : public ApiTest {
 protected:
  // Fails each allocation of `attempt` in turn. It cleans up after itself. Returns how many it needs to succeed.
  static int allocations_of(const std::function<VkResult(const VkAllocationCallbacks*)>& attempt) {
    constexpr int kMost = 100;
    for (int budget = 0; budget < kMost; ++budget) {
      Rationer rationer{budget};
      const VkResult result = attempt(&rationer.callbacks);
      EXPECT_EQ(rationer.live, 0) << "with a budget of " << budget;
      if (result == VK_SUCCESS) return budget;
      EXPECT_EQ(result, VK_ERROR_OUT_OF_HOST_MEMORY);
    }
    ADD_FAILURE() << "it never succeeds";
    return 0;
  }

  // `use` runs between creation and destruction.
  template <class Info, class Handle>
  int allocations_of(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                     Destroy<Handle> destroy, const std::type_identity_t<Info>& info,
                     const std::type_identity_t<std::function<VkResult(Handle)>>& use = {}) {
    return allocations_of([&](const VkAllocationCallbacks* callbacks) {
      Handle handle = VK_NULL_HANDLE;
      VkResult result = create(device(), &info, callbacks, &handle);
      if (result == VK_SUCCESS && use) result = use(handle);
      destroy(device(), handle, callbacks);
      return result;
    });
  }
};

TEST_F(Allocation, SimpleObjectsComeFromTheCallbacks) {
  EXPECT_GE(allocations_of(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}), 1);
  EXPECT_GE(allocations_of(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}), 1);
  EXPECT_GE(allocations_of(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO}), 1);
  EXPECT_GE(
      allocations_of(vkCreatePipelineCache, vkDestroyPipelineCache, {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO}), 1);
  EXPECT_GE(allocations_of(vkCreateQueryPool, vkDestroyQueryPool,
                           {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 4}),
            1);
}

TEST_F(Allocation, RecordingFailsAtTheEndOfTheCommandBuffer) {
  const auto record = [&](VkCommandPool pool) {
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 2};
    std::array<VkCommandBuffer, 2> buffers{};
    if (const VkResult result = vkAllocateCommandBuffers(device(), &info, buffers.data())) {
      EXPECT_EQ(buffers, decltype(buffers){});
      return result;
    }
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    EXPECT_EQ(vkBeginCommandBuffer(buffers[0], &begin), VK_SUCCESS);
    for (int i = 0; i < 2000; ++i) vkCmdSetLineWidth(buffers[0], 1);
    return vkEndCommandBuffer(buffers[0]);
  };
  // The pool, two buffers, and a few blocks: nothing for each command.
  const int count =
      allocations_of(vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO}, record);
  EXPECT_GE(count, 4);
  EXPECT_LE(count, 10);
}

TEST_F(Allocation, DescriptorSetsComeAllOrNone) {
  VkDescriptorSetLayout layout = set_layout({{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}});
  const std::array layouts = {layout, layout, layout};
  const VkDescriptorPoolSize sizes{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 3};
  const auto allocate = [&](VkDescriptorPool pool) {
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 3,
                                           layouts.data()};
    std::array<VkDescriptorSet, 3> sets{};
    const VkResult result = vkAllocateDescriptorSets(device(), &info, sets.data());
    EXPECT_EQ(std::ranges::count(sets, VK_NULL_HANDLE), result == VK_SUCCESS ? 0 : 3);
    return result;
  };
  EXPECT_GE(allocations_of(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                           {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 3, 1, &sizes}, allocate),
            2);
}

TEST_F(Allocation, EachPipelineOfABatchFailsAlone) {
  const VkComputePipelineCreateInfo info = compute_info(comp("void main() {}"), pipeline_layout({}));
  const std::array infos = {info, info};
  Rationer rationer{1};
  std::array<VkPipeline, 2> pipelines{};
  EXPECT_EQ(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 2, infos.data(), &rationer.callbacks, pipelines.data()),
            VK_ERROR_OUT_OF_HOST_MEMORY);
  EXPECT_NE(pipelines[0], VK_NULL_HANDLE);
  EXPECT_EQ(pipelines[1], VK_NULL_HANDLE);
  vkDestroyPipeline(device(), pipelines[0], &rationer.callbacks);
  EXPECT_EQ(rationer.live, 0);
}

TEST_F(Allocation, ADeviceAndItsQueuesComeFromTheCallbacks) {
  const std::array priorities = {1.0F, 1.0F};
  const VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 2, priorities.data()};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
  EXPECT_GE(allocations_of([&](const VkAllocationCallbacks* callbacks) {
              VkDevice made = VK_NULL_HANDLE;
              const VkResult result = vkCreateDevice(device().physical(), &info, callbacks, &made);
              if (result == VK_SUCCESS) vkDestroyDevice(made, callbacks);
              return result;
            }),
            3);
}

}  // namespace
}  // namespace scoria::test
