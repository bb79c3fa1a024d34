// Puts a device together, with the observers that the settings ask for.
#include <memory>

#include "core/base/settings.h"
#include "core/base/usage_file.h"
#include "icd/base/entry.h"
#include "icd/device/instance.h"
#include "icd/observers/checks/device_checks.h"
#include "icd/observers/checks/tracking.h"
#include "icd/observers/object_capture.h"
#include "icd/observers/queue_capture.h"
#include "icd/queue/queued_device.h"

namespace scoria::icd {
namespace {

bool is_capturing() { return !settings().capture_directory.empty(); }

void install_object_observers() {
  static constinit ObjectTracker tracker;
  static constinit ObjectCapture capture;
  [[maybe_unused]] static const bool installed = [] {
    if (settings().watches_shaders()) tracker.install();
    if (is_capturing()) capture.install();
    return true;
  }();
}

QueuedDevice* make_device(PhysicalDevice& parent, const VkDeviceCreateInfo& info, const Allocator& allocator) {
  install_object_observers();
  const auto destroy = [&](QueuedDevice* device) { allocator.destroy(device); };
  std::unique_ptr<QueuedDevice, decltype(destroy)> device(allocator.make<QueuedDevice>(parent, info, allocator),
                                                          destroy);
  if (settings().watches_shaders()) device->add_observer(std::make_unique<DeviceChecks>(*device, info));
  // It comes last, as it renders in its own way.
  if (is_capturing()) device->add_observer(std::make_unique<DeviceCapture>());
  return device.release();
}

}  // namespace

VkResult entry::CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkDevice* device) {
  PhysicalDevice& parent = *from_handle(physical_device);
  const Allocator allocator = parent.instance().allocator().for_child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
  *device = VK_NULL_HANDLE;
  try {
    *device = to_handle<Device>(make_device(parent, *info, allocator));
  } catch (const Error& error) {
    note_usage(kUsageRefusal, error.what());
    throw;
  }
  note_usage(kUsageDevice);
  return VK_SUCCESS;
}

void entry::DestroyDevice(VkDevice device, const VkAllocationCallbacks* callbacks) {
  if (device) from_handle(device)->allocator(callbacks).destroy(&QueuedDevice::of(device));
}

}  // namespace scoria::icd
