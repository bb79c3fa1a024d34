#include "icd/resource/external_memory.h"

#include "core/os/memory_file.h"
#include "icd/base/chain.h"
#include "shader_jit/abi/descriptor.h"

namespace scoria::icd {

VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type) {
  const auto itself = static_cast<VkExternalMemoryHandleTypeFlags>(type);
  switch (type) {
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT:
      if (!can_make_dma_buffers()) return {0, 0, itself};
      [[fallthrough]];
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT:
      if (!has_file_descriptors()) return {0, 0, itself};
      return {VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, itself, itself};
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT:
      return {VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0, itself};
    default:
      return {0, 0, itself};
  }
}

bool report_external_image_support(const VkPhysicalDeviceImageFormatInfo2& info, VkImageFormatProperties2& properties) {
  const auto* asked = find_in_chain<VkPhysicalDeviceExternalImageFormatInfo>(info.pNext);
  const bool external = asked && asked->handleType != 0;
  auto support = external ? external_memory_properties(asked->handleType) : VkExternalMemoryProperties{};
  if (info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)
    support.externalMemoryFeatures = support.exportFromImportedHandleTypes = 0;
  if (auto* out = find_in_chain<VkExternalImageFormatProperties>(properties.pNext)) {
    out->externalMemoryProperties = support;
  }
  return !external || support.externalMemoryFeatures != 0;
}

uint64_t external_image_padding(const VkImageCreateInfo& info) {
  const auto* external = find_in_chain<VkExternalMemoryImageCreateInfo>(info.pNext);
  const bool on_host = external && (external->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT);
  return on_host ? jit::kTexelReadSlack : 0;
}

}  // namespace scoria::icd
