#include "icd/device/device.h"

#include "core/log.h"
#include "core/memory_reserve.h"
#include "core/settings.h"
#include "core/usage_file.h"
#include "core/worker_pool.h"
#include "icd/base/entry.h"
#include "icd/check/device_checks.h"
#include "icd/device/capabilities.h"
#include "icd/device/instance.h"
#include "icd/device/queue.h"

namespace scoria::icd {
namespace {

bool enables_robust_access(const VkDeviceCreateInfo& info) {
  const auto* features = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext);
  const auto* vulkan14 = find_in_chain<VkPhysicalDeviceVulkan14Features>(info.pNext);
  const auto* per_pipeline = find_in_chain<VkPhysicalDevicePipelineRobustnessFeatures>(info.pNext);
  return (info.pEnabledFeatures && info.pEnabledFeatures->robustBufferAccess) ||
         (features && features->features.robustBufferAccess) || (vulkan14 && vulkan14->pipelineRobustness) ||
         (per_pipeline && per_pipeline->pipelineRobustness);
}

void check_queues(const VkDeviceQueueCreateInfo& info) {
  if (info.queueFamilyIndex >= kQueueFamilyCount || info.queueCount > kQueuesPerFamily) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED, "vkCreateDevice asks for queues that the device does not have");
  }
}

}  // namespace

Device::Device(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator)
    : physical_device_(physical_device),
      allocator_(allocator),
      enabled_extensions_(
          select_extensions(device_extensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})),
      robust_access_enabled_(enables_robust_access(info)) {
  check_features(info);
  if (settings().watches_shaders()) checks_ = std::make_unique<DeviceChecks>(*this, info);
  try {
    for (const VkDeviceQueueCreateInfo& family : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
      check_queues(family);
      queues_.reserve(queues_.size() + family.queueCount);
      for (uint32_t i = 0; i < family.queueCount; ++i) {
        queues_.push_back(allocator_.make<Queue>(*this, family.queueFamilyIndex, i));
      }
    }
  } catch (...) {
    destroy_queues();
    throw;
  }
  hold_workers();
  hold_reserve();
}

Device::~Device() {
  destroy_queues();
  release_workers();
  release_reserve();
}

void Device::destroy_queues() noexcept {
  // Ends the waits of any work that the application left behind, which nothing could satisfy now.
  lost_.store(true);
  monitor_.notify();
  for (Queue* queue : queues_) allocator_.destroy(queue);
}

void Device::lose() noexcept {
  if (!lost_.exchange(true)) log_message(LogLevel::Error, "the device is lost: submitted work failed");
  monitor_.notify();
}

VkResult Device::wait(FunctionRef<bool()> ready, uint64_t timeout_ns) {
  const bool ended = monitor_.wait([&] { return ready() || lost(); }, timeout_ns);
  if (!lost()) return ended ? VK_SUCCESS : VK_TIMEOUT;
  // The application may now destroy what it submitted.
  for (Queue* queue : queues_) queue->wait_idle();
  return VK_ERROR_DEVICE_LOST;
}

VkResult entry::CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkDevice* device) {
  PhysicalDevice& parent = *from_handle(physical_device);
  const Allocator allocator = parent.instance().allocator().for_child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
  try {
    create_object(allocator, device, parent, *info, allocator);
  } catch (const Error& error) {
    note_usage(kUsageRefusal, error.what());
    throw;
  }
  note_usage(kUsageDevice);
  return VK_SUCCESS;
}

void entry::DestroyDevice(VkDevice device, const VkAllocationCallbacks* callbacks) {
  if (device) destroy_object(from_handle(device)->allocator(callbacks), device);
}

void entry::GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  for (Queue* candidate : from_handle(device)->queues()) {
    if (candidate->family() == family && candidate->index() == index) *queue = to_handle(candidate);
  }
}

void entry::GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  if (info->flags == 0) GetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VkResult entry::DeviceWaitIdle(VkDevice device) {
  for (Queue* queue : from_handle(device)->queues()) queue->wait_idle();
  return from_handle(device)->lost() ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void entry::GetDeviceGroupPeerMemoryFeatures(VkDevice, uint32_t, uint32_t, uint32_t,
                                             VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
