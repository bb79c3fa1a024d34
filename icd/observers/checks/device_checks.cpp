#include "icd/observers/checks/device_checks.h"

#include "icd/base/chain.h"
#include "icd/base/failure.h"
#include "icd/observers/checks/command_watch.h"

namespace scoria::icd {
namespace {

template <typename Features>
bool enables(const VkDeviceCreateInfo& info, VkBool32 Features::* feature) {
  const auto* features = find_in_chain<Features>(info.pNext);
  return features && features->*feature;
}

}  // namespace

DeviceChecks::DeviceChecks(Device& device, const VkDeviceCreateInfo& info) : device_(device) {
  using Robustness2 = VkPhysicalDeviceRobustness2FeaturesEXT;
  const auto* chained = find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext);
  const VkPhysicalDeviceFeatures* core = chained ? &chained->features : info.pEnabledFeatures;
  Robustness& r = robustness_;
  r.storage_buffers = r.uniform_buffers = r.vertex_inputs = core && core->robustBufferAccess;
  r.images = enables(info, &VkPhysicalDeviceVulkan13Features::robustImageAccess) ||
             enables(info, &VkPhysicalDeviceImageRobustnessFeatures::robustImageAccess) ||
             enables(info, &Robustness2::robustImageAccess2);
  r.indices = enables(info, &Robustness2::robustBufferAccess2);
  r.null_descriptors = enables(info, &Robustness2::nullDescriptor);
}

DeviceChecks::~DeviceChecks() {
  try {
    for (const auto& [id, entry] : published_) {
      if (entry.count != entry.first_count) publish_total(entry.finding, id, entry.count);
    }
  } catch (...) {
    report_current_exception();
  }
}

std::unique_ptr<QueueObserver> DeviceChecks::observe(Executor& executor) {
  return std::make_unique<CommandWatch>(executor, *this);
}

void DeviceChecks::add(uint64_t id, const Finding& finding, uint64_t count) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto known = published_.find(id); known != published_.end()) {
      known->second.count += count;
      return;
    }
    published_[id] = {finding, count, count};
  }
  publish_finding(device_, finding, id, count);
}

}  // namespace scoria::icd
