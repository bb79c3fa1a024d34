// The logical device: its allocator, its queues, and the one place where its threads wait for each other.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "core/page_pool.h"
#include "icd/base/object.h"
#include "icd/device/address_map.h"
#include "icd/pipeline/shader_table.h"
#include "icd/sync/monitor.h"

namespace scoria::icd {

class DeviceChecks;

class Device : public Object {
 public:
  Device(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator);
  ~Device();

  PhysicalDevice& physical_device() const { return physical_device_; }
  // For a child object: `given`, or else the device's own callbacks.
  Allocator allocator(const VkAllocationCallbacks* given = nullptr) const { return allocator_.for_child(given); }
  // `extension` indexes device_extensions().
  bool extension_enabled(uint32_t extension) const { return enabled_extensions_[extension]; }
  // Whether the application may rely on the result of a read past the end of a buffer.
  bool robust_access_enabled() const { return robust_access_enabled_; }

  std::span<Queue* const> queues() const { return queues_; }
  Monitor& monitor() { return monitor_; }
  ShaderTable& shaders() { return shaders_; }
  AddressMap& addresses() { return addresses_; }
  PagePool& pages(bool shared) { return shared ? shared_pages_ : private_pages_; }
  // Null unless SCORIA_CHECK or SCORIA_TIMEOUT is on.
  DeviceChecks* checks() const { return checks_.get(); }
  std::mutex& annotation_mutex() { return annotation_mutex_; }

  bool lost() const { return lost_.load(); }
  // Ends every wait with VK_ERROR_DEVICE_LOST, and makes the queues drop their work.
  void lose() noexcept;

  // Waits until `ready()`, which reads only atomics whose writers then notify the monitor. Returns VK_SUCCESS,
  // VK_TIMEOUT or VK_ERROR_DEVICE_LOST. Not for a queue's thread: a loss is reported once all queues are idle.
  VkResult wait(FunctionRef<bool()> ready, uint64_t timeout_ns = UINT64_MAX);

 private:
  void destroy_queues() noexcept;

  PhysicalDevice& physical_device_;
  Allocator allocator_;
  std::vector<bool> enabled_extensions_;
  bool robust_access_enabled_;
  Monitor monitor_;
  ShaderTable shaders_;
  AddressMap addresses_;
  PagePool private_pages_;
  PagePool shared_pages_{true};
  std::mutex annotation_mutex_;
  std::unique_ptr<DeviceChecks> checks_;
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
