// The base of every Vulkan object, the casts between objects and handles, and the one way to create and destroy them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>
#include <utility>

#include "icd/base/allocator.h"

namespace scoria::icd {

struct Annotations;

// A handle is the address of this part of its object.
class Object {
 public:
  Object();
  ~Object();
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  // What the application has attached to the object. Made on first use, under the device's annotation lock.
  Annotations& annotations();
  Annotations* annotations_if_any() const { return annotations_.get(); }

 private:
  [[maybe_unused]] uintptr_t loader_data_;  // the loader keeps its dispatch table in a handle's first word
  std::unique_ptr<Annotations> annotations_;
};

template <typename Handle>
struct ObjectOf;
template <typename T>
struct HandleOf;

#define SCORIA_HANDLE(Handle, Class) \
  class Class;                       \
  template <>                        \
  struct ObjectOf<Handle> {          \
    using Type = Class;              \
  };                                 \
  template <>                        \
  struct HandleOf<Class> {           \
    using Type = Handle;             \
  }

SCORIA_HANDLE(VkInstance, Instance);
SCORIA_HANDLE(VkPhysicalDevice, PhysicalDevice);
SCORIA_HANDLE(VkDevice, Device);
SCORIA_HANDLE(VkQueue, Queue);
SCORIA_HANDLE(VkCommandPool, CommandPool);
SCORIA_HANDLE(VkCommandBuffer, CommandBuffer);
SCORIA_HANDLE(VkFence, Fence);
SCORIA_HANDLE(VkSemaphore, Semaphore);
SCORIA_HANDLE(VkEvent, Event);
SCORIA_HANDLE(VkQueryPool, QueryPool);
SCORIA_HANDLE(VkDeviceMemory, DeviceMemory);
SCORIA_HANDLE(VkBuffer, Buffer);
SCORIA_HANDLE(VkBufferView, BufferView);
SCORIA_HANDLE(VkAccelerationStructureKHR, AccelerationStructure);
SCORIA_HANDLE(VkDeferredOperationKHR, DeferredOperation);
SCORIA_HANDLE(VkImage, Image);
SCORIA_HANDLE(VkImageView, ImageView);
SCORIA_HANDLE(VkSampler, Sampler);
SCORIA_HANDLE(VkSamplerYcbcrConversion, SamplerYcbcrConversion);
SCORIA_HANDLE(VkDescriptorSetLayout, DescriptorSetLayout);
SCORIA_HANDLE(VkDescriptorPool, DescriptorPool);
SCORIA_HANDLE(VkDescriptorSet, DescriptorSet);
SCORIA_HANDLE(VkDescriptorUpdateTemplate, DescriptorUpdateTemplate);
SCORIA_HANDLE(VkPipelineLayout, PipelineLayout);
SCORIA_HANDLE(VkShaderModule, ShaderModule);
SCORIA_HANDLE(VkShaderEXT, ShaderObject);
SCORIA_HANDLE(VkPipeline, Pipeline);
SCORIA_HANDLE(VkPipelineBinaryKHR, PipelineBinary);
SCORIA_HANDLE(VkPipelineCache, PipelineCache);
SCORIA_HANDLE(VkRenderPass, RenderPass);
SCORIA_HANDLE(VkFramebuffer, Framebuffer);
SCORIA_HANDLE(VkPrivateDataSlot, PrivateDataSlot);
SCORIA_HANDLE(VkIndirectCommandsLayoutEXT, IndirectCommandsLayout);
SCORIA_HANDLE(VkIndirectExecutionSetEXT, IndirectExecutionSet);
SCORIA_HANDLE(VkSurfaceKHR, WindowSurface);
SCORIA_HANDLE(VkSwapchainKHR, Swapchain);

// VK_NULL_HANDLE gives null.
template <typename Handle>
typename ObjectOf<Handle>::Type* from_handle(Handle handle) {
  return static_cast<typename ObjectOf<Handle>::Type*>(reinterpret_cast<Object*>(handle));
}

template <typename T>
typename HandleOf<T>::Type to_handle(T* object) {
  return reinterpret_cast<typename HandleOf<T>::Type>(static_cast<Object*>(object));
}

// Constructs the handle's class from `args`. If that throws, nothing stays allocated and `*handle` is null.
template <typename Handle, typename... Args>
VkResult create_object(const Allocator& allocator, Handle* handle, Args&&... args) {
  *handle = VK_NULL_HANDLE;
  *handle = to_handle(allocator.make<typename ObjectOf<Handle>::Type>(std::forward<Args>(args)...));
  return VK_SUCCESS;
}

// VK_NULL_HANDLE is ignored.
template <typename Handle>
void destroy_object(const Allocator& allocator, Handle handle) {
  allocator.destroy(from_handle(handle));
}

}  // namespace scoria::icd
