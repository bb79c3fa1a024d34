// The whole of a VkDevice: its shared state, and the queues that run its work.
#pragma once

#include <span>
#include <vector>

#include "icd/device/device.h"

namespace scoria::icd {

class QueuedDevice final : public Device {
 public:
  QueuedDevice(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator);
  ~QueuedDevice();

  static QueuedDevice& of(VkDevice device) { return static_cast<QueuedDevice&>(*from_handle(device)); }

  std::span<Queue* const> queues() const { return queues_; }
  void wait_for_queues() override;

 private:
  void destroy_queues() noexcept;

  std::vector<Queue*> queues_;
};

}  // namespace scoria::icd
