#include "icd/descriptor/update.h"

#include <cstring>
#include <optional>

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/descriptor/descriptor_set.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/device/device.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/resource/buffer.h"
#include "icd/resource/buffer_view.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"

namespace scoria::icd {
namespace {

// A template's data need not be aligned.
template <typename T>
T load(const std::byte* source) {
  T value;
  std::memcpy(&value, source, sizeof(T));
  return value;
}

template <typename T>
void store(std::byte* target, const T& descriptor) {
  std::memcpy(target, &descriptor, sizeof descriptor);
}

// VK_NULL_HANDLE gives the null descriptor.
template <typename Handle>
void store_descriptor_of(std::byte* target, Handle handle) {
  if (handle) {
    store(target, from_handle(handle)->descriptor());
  } else {
    std::memset(target, 0, sizeof from_handle(handle)->descriptor());
  }
}

void write_one(const DescriptorRun& run, std::byte* target, const std::byte* source) {
  switch (run.type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      if (!run.immutable_samplers) store_descriptor_of(target, load<VkDescriptorImageInfo>(source).sampler);
      break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
      if (!run.immutable_samplers) {
        store_descriptor_of(target + offsetof(jit::CombinedDescriptor, sampler),
                            load<VkDescriptorImageInfo>(source).sampler);
      }
      [[fallthrough]];
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      store_descriptor_of(target, load<VkDescriptorImageInfo>(source).imageView);
      break;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: {
      const ImageView* view = from_handle(load<VkDescriptorImageInfo>(source).imageView);
      store(target, view ? view->storage_descriptor() : jit::ImageDescriptor{});
      break;
    }
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      store_descriptor_of(target, load<VkBufferView>(source));
      break;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      const AccelerationStructure* structure = from_handle(load<VkAccelerationStructureKHR>(source));
      const std::span memory = structure ? structure->memory() : std::span<std::byte>();
      store(target, jit::make_buffer_descriptor(memory.data(), memory.size()));
      break;
    }
    default: {
      const auto info = load<VkDescriptorBufferInfo>(source);
      const auto range =
          info.buffer ? from_handle(info.buffer)->range(info.offset, info.range) : std::span<std::byte>();
      store(target, jit::make_buffer_descriptor(range.data(), range.size()));
    }
  }
  tell_observers(&ObjectObserver::wrote_descriptor, run.type, target, source, run.immutable_samplers);
}

// A mutable descriptor takes the type that is written to it, if it has the room.
std::optional<DescriptorRun> written_as(DescriptorRun run, VkDescriptorType type) {
  const bool takes_type = run.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT && descriptor_bytes(type) <= run.stride &&
                          descriptor_bytes(type) >= sizeof(jit::BufferDescriptor);
  if (takes_type) run.type = type;
  return run.type == type && type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT ? std::optional(run) : std::nullopt;
}

// A set with a variable count may be shorter than its layout.
uint32_t count_within(std::span<const std::byte> memory, const DescriptorRun& run) {
  if (run.offset + size_t{run.count} * run.stride <= memory.size()) return run.count;
  return run.offset < memory.size() ? static_cast<uint32_t>((memory.size() - run.offset) / run.stride) : 0;
}

void write_run(std::span<std::byte> memory, const DescriptorRun& run, const std::byte* source, size_t source_stride) {
  const uint32_t count = count_within(memory, run);
  if (run.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
    std::copy_n(source, count, memory.data() + run.offset);
    return;
  }
  for (size_t i = 0; i < count; ++i) write_one(run, &memory[run.offset + i * run.stride], source + i * source_stride);
}

struct Source {
  const void* data;
  size_t stride;
};

Source source_of(const VkWriteDescriptorSet& write) {
  switch (write.descriptorType) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return {static_cast<const void*>(write.pTexelBufferView), sizeof(VkBufferView)};
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
      return {write.pBufferInfo, sizeof(VkDescriptorBufferInfo)};
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: {
      const auto* block = find_in_chain<VkWriteDescriptorSetInlineUniformBlock>(write.pNext);
      return {block ? block->pData : nullptr, 1};
    }
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      const auto* given = find_in_chain<VkWriteDescriptorSetAccelerationStructureKHR>(write.pNext);
      return {given ? static_cast<const void*>(given->pAccelerationStructures) : nullptr,
              sizeof(VkAccelerationStructureKHR)};
    }
    default:
      return {write.pImageInfo, sizeof(VkDescriptorImageInfo)};
  }
}

void copy_run(std::span<std::byte> target, const DescriptorRun& to, std::span<const std::byte> source,
              const DescriptorRun& from) {
  size_t bytes = std::min(to.stride, from.stride);
  if (to.immutable_samplers) bytes = to.type == VK_DESCRIPTOR_TYPE_SAMPLER ? 0 : sizeof(jit::ImageDescriptor);
  const bool is_mutable = from.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT || to.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
  if ((from.stride != to.stride && !is_mutable) || bytes > from.stride) return;
  const uint32_t count = std::min(count_within(target, to), count_within(source, from));
  for (size_t i = 0; i < count; ++i)
    std::memmove(&target[to.offset + i * to.stride], &source[from.offset + i * from.stride], bytes);
}

void copy_descriptors(const VkCopyDescriptorSet& copy) {
  DescriptorSet& source = *from_handle(copy.srcSet);
  DescriptorSet& target = *from_handle(copy.dstSet);
  source.layout().for_each_run(copy.srcBinding, copy.srcArrayElement, copy.descriptorCount,
                               [&](const DescriptorRun& from, uint32_t done) {
                                 target.layout().for_each_run(copy.dstBinding, copy.dstArrayElement + done, from.count,
                                                              [&](const DescriptorRun& to, uint32_t skipped) {
                                                                DescriptorRun part = from;
                                                                part.offset += skipped * from.stride;
                                                                part.count = to.count;
                                                                copy_run(target.memory(), to, source.memory(), part);
                                                              });
                               });
}

}  // namespace

void write_descriptors(const SetLayout& layout, std::span<std::byte> memory, const VkWriteDescriptorSet& write) {
  const Source source = source_of(write);
  layout.for_each_run(
      write.dstBinding, write.dstArrayElement, write.descriptorCount, [&](const DescriptorRun& run, uint32_t done) {
        const std::optional<DescriptorRun> typed = written_as(run, write.descriptorType);
        if (!source.data || !typed) return;
        write_run(memory, *typed, static_cast<const std::byte*>(source.data) + done * source.stride, source.stride);
      });
}

void write_image_descriptor(VkDescriptorType type, std::byte* target, const VkDescriptorImageInfo& info) {
  write_one({type, 0, descriptor_bytes(type), 1, false}, target, reinterpret_cast<const std::byte*>(&info));
}

DescriptorUpdateTemplate::DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
    : bind_point_(info.pipelineBindPoint) {
  const SetLayout& layout = info.templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET
                                ? *from_handle(info.descriptorSetLayout)->layout()
                                : *from_handle(info.pipelineLayout)->set(info.set);
  for (const auto& item : std::span(info.pDescriptorUpdateEntries, info.descriptorUpdateEntryCount)) {
    const size_t stride = item.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : item.stride;
    layout.for_each_run(item.dstBinding, item.dstArrayElement, item.descriptorCount,
                        [&](const DescriptorRun& run, uint32_t done) {
                          if (const auto typed = written_as(run, item.descriptorType))
                            steps_.push_back({*typed, item.offset + done * stride, stride});
                        });
  }
}

void DescriptorUpdateTemplate::apply(std::span<std::byte> memory, const void* data) const {
  for (const Step& step : steps_) {
    write_run(memory, step.run, static_cast<const std::byte*>(data) + step.source_offset, step.source_stride);
  }
}

void entry::UpdateDescriptorSets(VkDevice, uint32_t write_count, const VkWriteDescriptorSet* writes,
                                 uint32_t copy_count, const VkCopyDescriptorSet* copies) {
  for (const VkWriteDescriptorSet& write : std::span(writes, write_count)) {
    DescriptorSet& set = *from_handle(write.dstSet);
    write_descriptors(set.layout(), set.memory(), write);
  }
  for (const VkCopyDescriptorSet& copy : std::span(copies, copy_count)) copy_descriptors(copy);
}

VkResult entry::CreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo* info,
                                               const VkAllocationCallbacks* callbacks,
                                               VkDescriptorUpdateTemplate* update) {
  return create_child(device, callbacks, update, *info);
}

void entry::DestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate update,
                                            const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, update);
}

void entry::UpdateDescriptorSetWithTemplate(VkDevice, VkDescriptorSet set, VkDescriptorUpdateTemplate update,
                                            const void* data) {
  from_handle(update)->apply(from_handle(set)->memory(), data);
}

}  // namespace scoria::icd
