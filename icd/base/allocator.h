// Host memory from the application's allocation callbacks, or from the C++ heap when it gave none.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <new>
#include <utility>

namespace scoria::icd {

class Allocator {
 public:
  Allocator() = default;
  explicit Allocator(const VkAllocationCallbacks* callbacks,
                     VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)
      : callbacks_(callbacks ? *callbacks : VkAllocationCallbacks{}), scope_(scope) {}

  // The allocator of a child object: the callbacks given for it, or else these.
  Allocator for_child(const VkAllocationCallbacks* given,
                      VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT) const {
    return Allocator(given ? given : callbacks(), scope);
  }

  // Null for the heap. The pointer lives as long as this allocator.
  const VkAllocationCallbacks* callbacks() const { return callbacks_.pfnAllocation ? &callbacks_ : nullptr; }

  // Throws std::bad_alloc.
  void* allocate(size_t bytes, size_t alignment) const;
  void free(void* memory) const noexcept;

  template <typename T, typename... Args>
  T* make(Args&&... args) const {
    void* memory = allocate(sizeof(T), alignof(T));
    try {
      return new (memory) T(std::forward<Args>(args)...);
    } catch (...) {
      free(memory);
      throw;
    }
  }

  template <typename T>
  void destroy(T* object) const noexcept {
    if (!object) return;
    object->~T();
    free(object);
  }

 private:
  VkAllocationCallbacks callbacks_{};
  VkSystemAllocationScope scope_ = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;
};

}  // namespace scoria::icd
