// The logical device as its objects know it: its allocator, its shared state, and the one place where its threads wait
// for each other. queue/queued_device.h adds the queues.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/page_pool.h"
#include "icd/base/monitor.h"
#include "icd/base/object.h"
#include "icd/device/address_map.h"
#include "icd/device/heap_samplers.h"
#include "icd/device/shader_table.h"
#include "icd/device/structure_table.h"

namespace scoria::icd {

class DeviceObserver;

class Device : public Object {
 public:
  PhysicalDevice& physical_device() const { return physical_device_; }
  // For a child object: `given`, or else the device's own callbacks.
  Allocator allocator(const VkAllocationCallbacks* given = nullptr) const { return allocator_.for_child(given); }
  // `extension` indexes device_extensions().
  bool extension_enabled(uint32_t extension) const { return enabled_extensions_[extension]; }
  bool extension_enabled(std::string_view name) const;
  // Whether the application may rely on the result of a read past the end of a buffer.
  bool robust_access_enabled() const { return robust_access_enabled_; }

  Monitor& monitor() { return monitor_; }
  ShaderTable& shaders() { return shaders_; }
  AddressMap& addresses() { return addresses_; }
  StructureTable& structures() { return structures_; }
  // By an address or a handle. Translation layers compute addresses from those of buffers. Empty if there is none.
  std::span<std::byte> structure_at(uint64_t reference) {
    const std::span memory = addresses().find(reference, VK_WHOLE_SIZE);
    return memory.empty() ? structures_.find(reference) : memory;
  }
  HeapSamplers& heap_samplers() { return heap_samplers_; }
  PagePool& pages(bool shared) { return shared ? shared_pages_ : private_pages_; }
  // In the order in which they hear of a command.
  std::span<const std::unique_ptr<DeviceObserver>> observers() const { return observers_; }
  // Before the first submission.
  void add_observer(std::unique_ptr<DeviceObserver> observer);
  std::mutex& annotation_mutex() { return annotation_mutex_; }

  bool lost() const { return lost_.load(); }
  // Ends every wait with VK_ERROR_DEVICE_LOST, and makes the queues drop their work.
  void lose() noexcept;

  // Waits until `ready()`, which reads only atomics whose writers then notify the monitor. Returns VK_SUCCESS,
  // VK_TIMEOUT or VK_ERROR_DEVICE_LOST. Not for a queue's thread: a loss is reported once all queues are idle.
  VkResult wait(FunctionRef<bool()> ready, uint64_t timeout_ns = UINT64_MAX);

  // Until every queue has run or dropped what was submitted to it.
  virtual void wait_for_queues() = 0;

 protected:
  Device(PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const Allocator& allocator);
  ~Device();

  const Allocator& own_allocator() const { return allocator_; }
  // lose(), without its message.
  void end_waits() noexcept;

 private:
  PhysicalDevice& physical_device_;
  Allocator allocator_;
  std::vector<bool> enabled_extensions_;
  bool robust_access_enabled_;
  Monitor monitor_;
  ShaderTable shaders_;
  AddressMap addresses_;
  StructureTable structures_;
  HeapSamplers heap_samplers_;
  PagePool private_pages_;
  PagePool shared_pages_{true};
  std::mutex annotation_mutex_;
  std::vector<std::unique_ptr<DeviceObserver>> observers_;
  std::atomic<bool> lost_ = false;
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
