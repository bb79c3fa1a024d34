// The instance and its one physical device.
#pragma once

#include <vector>

#include "icd/base/object.h"

namespace scoria::icd {

inline constexpr uint32_t kQueueFamilyCount = 3;
inline constexpr uint32_t kQueuesPerFamily = 4;

class PhysicalDevice : public Object {
 public:
  explicit PhysicalDevice(Instance& instance) : instance_(instance) {}

  Instance& instance() const { return instance_; }

 private:
  Instance& instance_;
};

class Instance : public Object {
 public:
  Instance(const VkInstanceCreateInfo& info, const Allocator& allocator);

  // For a child object: `given`, or else the instance's own callbacks.
  Allocator allocator(const VkAllocationCallbacks* given = nullptr) const { return allocator_.for_child(given); }
  PhysicalDevice& physical_device() { return physical_device_; }
  // The highest version that the application says it uses.
  uint32_t api_version() const { return api_version_; }
  // `extension` indexes instance_extensions().
  bool extension_enabled(uint32_t extension) const { return enabled_extensions_[extension]; }

 private:
  Allocator allocator_;
  uint32_t api_version_ = VK_API_VERSION_1_0;
  std::vector<bool> enabled_extensions_;
  PhysicalDevice physical_device_{*this};
};

}  // namespace scoria::icd
