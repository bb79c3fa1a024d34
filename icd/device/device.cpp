#include "icd/device/device.h"

#include <algorithm>

#include "core/base/log.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/capabilities.h"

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

}  // namespace

Device::Device(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator)
    : physical_device_(physical_device),
      allocator_(allocator),
      enabled_extensions_(
          select_extensions(device_extensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})),
      robust_access_enabled_(enables_robust_access(info)) {
  check_features(info);
}

Device::~Device() = default;

bool Device::extension_enabled(std::string_view name) const {
  const std::span offered = device_extensions();
  const auto found = std::ranges::find_if(offered, [&](const auto& item) { return name == item.extensionName; });
  return found != offered.end() && enabled_extensions_[static_cast<size_t>(found - offered.begin())];
}

void Device::add_observer(std::unique_ptr<DeviceObserver> observer) { observers_.push_back(std::move(observer)); }

void Device::end_waits() noexcept {
  lost_.store(true);
  monitor_.notify();
}

void Device::lose() noexcept {
  if (!lost_.exchange(true)) log_message(LogLevel::Error, "the device is lost: submitted work failed");
  monitor_.notify();
}

VkResult Device::wait(FunctionRef<bool()> ready, uint64_t timeout_ns) {
  const bool ended = monitor_.wait([&] { return ready() || lost(); }, timeout_ns);
  if (!lost()) return ended ? VK_SUCCESS : VK_TIMEOUT;
  // The application may now destroy what it submitted.
  wait_for_queues();
  return VK_ERROR_DEVICE_LOST;
}

void entry::GetDeviceGroupPeerMemoryFeatures(VkDevice, uint32_t, uint32_t, uint32_t,
                                             VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
