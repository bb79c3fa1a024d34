#include "icd/descriptor/set_layout.h"

#include <cstring>
#include <numeric>
#include <string>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/device/limits.h"
#include "icd/resource/sampler.h"

namespace scoria::icd {
namespace {

constexpr uint32_t kBindingAlignment = 16;
constexpr uint64_t kMaxSetBytes = uint64_t{1} << 30;

uint64_t padded_bytes(uint32_t stride, uint32_t count) {
  return (uint64_t{count} * stride + kBindingAlignment - 1) / kBindingAlignment * kBindingAlignment;
}

VkDescriptorBindingFlags binding_flags(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = find_in_chain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
  return flags && index < flags->bindingCount ? flags->pBindingFlags[index] : 0;
}

bool is_dynamic(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

// A mutable descriptor is as large as the largest type that it may take. 0 if the binding is not supported.
uint32_t stride_of(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const VkDescriptorType declared = info.pBindings[index].descriptorType;
  if (declared != VK_DESCRIPTOR_TYPE_MUTABLE_EXT) return descriptor_bytes(declared);
  const auto* lists = find_in_chain<VkMutableDescriptorTypeCreateInfoEXT>(info.pNext);
  if (!lists || index >= lists->mutableDescriptorTypeListCount) return 0;
  const VkMutableDescriptorTypeListEXT& list = lists->pMutableDescriptorTypeLists[index];
  uint32_t stride = 0;
  for (const VkDescriptorType type : std::span(list.pDescriptorTypes, list.descriptorTypeCount)) {
    if (descriptor_bytes(type) == 0 || is_dynamic(type) || type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return 0;
    stride = std::max(stride, descriptor_bytes(type));
  }
  return stride;
}

bool is_supported(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t bytes = 0;
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const uint32_t count = info.pBindings[i].descriptorCount;
    if (count != 0 && stride_of(info, i) == 0) return false;
    bytes += padded_bytes(stride_of(info, i), count);
  }
  return bytes <= kMaxSetBytes;
}

uint32_t max_variable_count(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t room = kMaxSetBytes;
  uint32_t stride = 0;
  bool is_inline = false;
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    if (binding_flags(info, i) & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) {
      stride = stride_of(info, i);
      is_inline = info.pBindings[i].descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    } else {
      room -= std::min(room, padded_bytes(stride_of(info, i), info.pBindings[i].descriptorCount));
    }
  }
  if (stride == 0) return 0;
  return static_cast<uint32_t>(std::min<uint64_t>(room / stride, is_inline ? kMaxInlineUniformBytes : UINT32_MAX));
}

}  // namespace

uint32_t descriptor_bytes(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      return sizeof(jit::SamplerDescriptor);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
      return sizeof(jit::CombinedDescriptor);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return sizeof(jit::ImageDescriptor);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
      return sizeof(jit::BufferDescriptor);
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
      return 1;
    default:
      return 0;
  }
}

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info) {
  if (!is_supported(info)) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "a descriptor set layout is too large, or has an unsupported type");
  }
  std::vector<uint32_t> order(info.bindingCount);
  std::iota(order.begin(), order.end(), 0u);
  std::ranges::sort(order, {}, [&](uint32_t index) { return info.pBindings[index].binding; });
  // A descriptor buffer holds whatever the application left there, wherever a shader does not look.
  constexpr VkDescriptorSetLayoutCreateFlags kWrittenByDriver =
      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT |
      VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
  const bool in_buffer =
      (info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) && !(info.flags & kWrittenByDriver);
  for (const uint32_t index : order) {
    const VkDescriptorSetLayoutBinding& binding = info.pBindings[index];
    const VkDescriptorBindingFlags flags = binding_flags(info, index);
    const bool is_volatile = flags != 0 || in_buffer || binding.descriptorType == VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
    add_binding(binding, flags, stride_of(info, index), is_volatile);
  }
}

void SetLayout::add_binding(const VkDescriptorSetLayoutBinding& binding, VkDescriptorBindingFlags flags,
                            uint32_t stride, bool is_volatile) {
  const VkDescriptorType type = binding.descriptorType;
  const uint32_t count = binding.descriptorCount;
  bindings_.push_back({binding.binding, type, count, bytes_, stride, dynamic_offset_count_, is_volatile});

  const bool combined = type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  immutable_.push_back((combined || type == VK_DESCRIPTOR_TYPE_SAMPLER) && binding.pImmutableSamplers);
  if (immutable_.back()) {
    const uint32_t first = bytes_ + (combined ? offsetof(jit::CombinedDescriptor, sampler) : 0);
    for (uint32_t i = 0; i < count; ++i) {
      samplers_.push_back({first + i * stride, from_handle(binding.pImmutableSamplers[i])->descriptor()});
    }
  }

  if (is_dynamic(type)) dynamic_offset_count_ += count;
  variable_ = (flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
  bytes_ += static_cast<uint32_t>(padded_bytes(stride, count));
}

size_t SetLayout::bytes(uint32_t variable_count) const {
  if (!variable_) return bytes_;
  const jit::BindingLayout& last = bindings_.back();
  // Shaders bound their reads of an inline block by the layout's size, so such a block is always whole.
  if (last.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return bytes_;
  return last.offset + padded_bytes(last.stride, std::min(variable_count, last.count));
}

size_t SetLayout::index_of(uint32_t binding) const {
  if (binding < bindings_.size() && bindings_[binding].binding == binding) return binding;
  return static_cast<size_t>(std::ranges::lower_bound(bindings_, binding, {}, &jit::BindingLayout::binding) -
                             bindings_.begin());
}

uint32_t SetLayout::offset_of(uint32_t binding) const {
  const size_t index = index_of(binding);
  if (index == bindings_.size() || bindings_[index].binding != binding) {
    throw Error(VK_ERROR_UNKNOWN, "the descriptor set layout has no binding " + std::to_string(binding));
  }
  return bindings_[index].offset;
}

void SetLayout::write_samplers(std::span<std::byte> memory) const {
  for (const ImmutableSampler& sampler : samplers_) {
    if (sampler.offset < memory.size())
      std::memcpy(&memory[sampler.offset], &sampler.descriptor, sizeof sampler.descriptor);
  }
}

VkResult entry::CreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                                          const VkAllocationCallbacks* callbacks, VkDescriptorSetLayout* layout) {
  return create_child(device, callbacks, layout, *info);
}

void entry::DestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout,
                                       const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, layout);
}

void entry::GetDescriptorSetLayoutSupport(VkDevice, const VkDescriptorSetLayoutCreateInfo* info,
                                          VkDescriptorSetLayoutSupport* support) {
  support->supported = is_supported(*info);
  if (auto* variable = find_in_chain<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support->pNext)) {
    variable->maxVariableDescriptorCount = max_variable_count(*info);
  }
}

}  // namespace scoria::icd
