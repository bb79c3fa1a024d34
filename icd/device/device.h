// The logical device: its allocator, its queues, and the one place where its threads wait for each other.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "icd/base/object.h"
#include "icd/sync/monitor.h"

namespace scoria::icd {

class Device : public Object {
 public:
  Device(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator);
  ~Device();

  PhysicalDevice& physical_device() const { return physical_device_; }
  // For a child object: `given`, or else the device's own callbacks.
  Allocator allocator(const VkAllocationCallbacks* given = nullptr) const { return allocator_.for_child(given); }
  // `extension` indexes device_extensions().
  bool extension_enabled(uint32_t extension) const { return enabled_extensions_[extension]; }

  std::span<Queue* const> queues() const { return queues_; }
  Monitor& monitor() { return monitor_; }
  std::mutex& annotation_mutex() { return annotation_mutex_; }

  bool lost() const { return lost_.load(); }
  // Logs `reason`, and ends every wait with VK_ERROR_DEVICE_LOST.
  void lose(const char* reason) noexcept;

  // Waits until `ready()`, which reads only atomics whose writers then notify the monitor. Returns VK_SUCCESS,
  // VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  VkResult wait(FunctionRef<bool()> ready, uint64_t timeout_ns = UINT64_MAX);

 private:
  void destroy_queues() noexcept;

  PhysicalDevice& physical_device_;
  Allocator allocator_;
  std::vector<bool> enabled_extensions_;
  Monitor monitor_;
  std::mutex annotation_mutex_;
  std::atomic<bool> lost_ = false;
  std::vector<Queue*> queues_;
};

// The whole of most vkCreate* and vkDestroy* commands.
template <typename Handle, typename... Args>
VkResult create_child(VkDevice device, const VkAllocationCallbacks* callbacks, Handle* handle, Args&&... args) {
  return create_object(from_handle(device)->allocator(callbacks), handle, std::forward<Args>(args)...);
}

template <typename Handle>
void destroy_child(VkDevice device, const VkAllocationCallbacks* callbacks, Handle handle) {
  destroy_object(from_handle(device)->allocator(callbacks), handle);
}

}  // namespace scoria::icd
