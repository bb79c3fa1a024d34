// The commands that give shaders their resources: bound sets, descriptor buffers and heaps, push descriptors and push
// constants.
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/descriptor/descriptor_set.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/descriptor/update.h"
#include "icd/device/device.h"
#include "icd/recording/executor.h"
#include "shader_jit/abi/heap_mapping.h"

namespace scoria::icd {
namespace {

VkShaderStageFlags stages_at(VkPipelineBindPoint point) { return stages_of(to_bind_point(point)); }

void record_set(VkCommandBuffer commands, VkShaderStageFlags stages, uint32_t index, const std::byte* memory,
                const uint32_t* dynamic_offsets) {
  if (index >= jit::kMaxDescriptorSets) throw Error(VK_ERROR_UNKNOWN, "a set is bound past maxBoundDescriptorSets");
  record_setting(commands, {SettingKey::Set, uint64_t{stages} << 8 | index},
                 [=](Replay& replay) { replay.state().bind_set(stages, index, memory, dynamic_offsets); });
}

void bind_heap(VkCommandBuffer commands, uint32_t set, const VkBindHeapInfoEXT& info) {
  record_setting(commands, {}, [set, heap = address_range(commands, info.heapRange)](Replay& replay) {
    replay.state().bind_heap(set, heap);
  });
}

// A push changes only the descriptors that it names, so it starts from a copy of the one before.
template <typename Write>
void push_descriptors(VkCommandBuffer commands, VkShaderStageFlags stages, const SetLayout& layout, uint32_t index,
                      const Write& write) {
  CommandBuffer& buffer = *from_handle(commands);
  for (const BindPoint point : kBindPoints) {
    if (!(stages & stages_of(point))) continue;
    std::span<const std::byte>& previous = buffer.pushed_descriptors(point);
    const std::span memory(buffer.arena().allocate_array<std::byte>(layout.bytes(), 16), layout.bytes());
    if (previous.size() == memory.size()) {
      std::ranges::copy(previous, memory.begin());
    } else {
      std::ranges::fill(memory, std::byte{0});
    }
    layout.write_samplers(memory);
    write(memory);
    previous = memory;
    record_set(commands, stages_of(point), index, memory.data(), nullptr);
  }
}

}  // namespace

void entry::CmdBindDescriptorSets2(VkCommandBuffer commands, const VkBindDescriptorSetsInfo* info) {
  std::span offsets = from_handle(commands)->copy(info->pDynamicOffsets, info->dynamicOffsetCount);
  for (uint32_t i = 0; i < info->descriptorSetCount; ++i) {
    DescriptorSet* set = from_handle(info->pDescriptorSets[i]);
    if (!set) continue;
    const uint32_t count = set->layout().dynamic_offset_count();
    if (count > offsets.size()) throw Error(VK_ERROR_UNKNOWN, "descriptor sets are bound with too few dynamic offsets");
    record_set(commands, info->stageFlags, info->firstSet + i, set->memory().data(),
               count != 0 ? offsets.data() : nullptr);
    offsets = offsets.subspan(count);
  }
}

void entry::CmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint bind_point, VkPipelineLayout layout,
                                  uint32_t first, uint32_t count, const VkDescriptorSet* sets, uint32_t offset_count,
                                  const uint32_t* offsets) {
  const VkBindDescriptorSetsInfo info{VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO,
                                      nullptr,
                                      stages_at(bind_point),
                                      layout,
                                      first,
                                      count,
                                      sets,
                                      offset_count,
                                      offsets};
  CmdBindDescriptorSets2(commands, &info);
}

void entry::CmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                        const VkDescriptorBufferBindingInfoEXT* buffers) {
  if (count > jit::kMaxDescriptorSets)
    throw Error(VK_ERROR_UNKNOWN, "more buffers are bound than maxDescriptorBufferBindings");
  for (uint32_t i = 0; i < count; ++i) {
    record(commands, [i, address = buffers[i].address](Executor& executor) {
      executor.state().descriptor_buffers[i] = executor.device().addresses().find(address, VK_WHOLE_SIZE);
    });
  }
}

void entry::CmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands,
                                              const VkSetDescriptorBufferOffsetsInfoEXT* info) {
  for (uint32_t i = 0; i < info->setCount; ++i) {
    const uint32_t set = info->firstSet + i;
    const uint32_t buffer = info->pBufferIndices[i];
    if (std::max(set, buffer) >= jit::kMaxDescriptorSets) {
      throw Error(VK_ERROR_UNKNOWN, "a set or descriptor buffer is past the device's limit");
    }
    record(commands, [set, buffer, offset = info->pOffsets[i], stages = info->stageFlags](Executor& executor) {
      const std::span<const std::byte> memory = executor.state().descriptor_buffers[buffer];
      executor.state().bind_set(stages, set, offset < memory.size() ? &memory[offset] : nullptr, nullptr);
    });
  }
}

void entry::CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commands, VkPipelineBindPoint bind_point,
                                             VkPipelineLayout layout, uint32_t first, uint32_t count,
                                             const uint32_t* buffers, const VkDeviceSize* offsets) {
  const VkSetDescriptorBufferOffsetsInfoEXT info{VK_STRUCTURE_TYPE_SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                                                 nullptr,
                                                 stages_at(bind_point),
                                                 layout,
                                                 first,
                                                 count,
                                                 buffers,
                                                 offsets};
  CmdSetDescriptorBufferOffsets2EXT(commands, &info);
}

// The layout may be destroyed before the commands run, so they keep a copy of its samplers.
void entry::CmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer commands,
                                                        const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* info) {
  const SetLayout& layout = *from_handle(info->layout)->set(info->set);
  const std::span memory(from_handle(commands)->arena().allocate_array<std::byte>(layout.bytes(), 16), layout.bytes());
  layout.write_samplers(memory);
  record_set(commands, info->stageFlags, info->set, memory.data(), nullptr);
}

void entry::CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commands, VkPipelineBindPoint bind_point,
                                                       VkPipelineLayout layout, uint32_t set) {
  const VkBindDescriptorBufferEmbeddedSamplersInfoEXT info{
      VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT, nullptr, stages_at(bind_point), layout, set};
  CmdBindDescriptorBufferEmbeddedSamplers2EXT(commands, &info);
}

void entry::CmdPushDescriptorSet2(VkCommandBuffer commands, const VkPushDescriptorSetInfo* info) {
  const SetLayout& layout = *from_handle(info->layout)->set(info->set);
  push_descriptors(commands, info->stageFlags, layout, info->set, [&](std::span<std::byte> memory) {
    for (const auto& write : std::span(info->pDescriptorWrites, info->descriptorWriteCount))
      write_descriptors(layout, memory, write);
  });
}

void entry::CmdPushDescriptorSet(VkCommandBuffer commands, VkPipelineBindPoint bind_point, VkPipelineLayout layout,
                                 uint32_t set, uint32_t count, const VkWriteDescriptorSet* writes) {
  const VkPushDescriptorSetInfo info{
      VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, nullptr, stages_at(bind_point), layout, set, count, writes};
  CmdPushDescriptorSet2(commands, &info);
}

void entry::CmdPushDescriptorSetWithTemplate2(VkCommandBuffer commands,
                                              const VkPushDescriptorSetWithTemplateInfo* info) {
  const DescriptorUpdateTemplate& update = *from_handle(info->descriptorUpdateTemplate);
  push_descriptors(commands, stages_at(update.bind_point()), *from_handle(info->layout)->set(info->set), info->set,
                   [&](std::span<std::byte> memory) { update.apply(memory, info->pData); });
}

void entry::CmdPushDescriptorSetWithTemplate(VkCommandBuffer commands, VkDescriptorUpdateTemplate update,
                                             VkPipelineLayout layout, uint32_t set, const void* data) {
  const VkPushDescriptorSetWithTemplateInfo info{
      VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO, nullptr, update, layout, set, data};
  CmdPushDescriptorSetWithTemplate2(commands, &info);
}

void entry::CmdPushConstants2(VkCommandBuffer commands, const VkPushConstantsInfo* info) {
  if (uint64_t{info->offset} + info->size > jit::kMaxPushConstantBytes) {
    throw Error(VK_ERROR_UNKNOWN, "push constants reach past maxPushConstantsSize");
  }
  const std::byte* values =
      from_handle(commands)->copy(static_cast<const std::byte*>(info->pValues), info->size).data();
  const auto offset = static_cast<uint16_t>(info->offset);
  const auto size = static_cast<uint16_t>(info->size);
  const SettingKey key(SettingKey::PushConstants, uint64_t{info->stageFlags} << 20 | offset << 10 | size);
  record_setting(commands, key, [values, offset, size, stages = info->stageFlags](Replay& replay) {
    replay.state().push_constants(stages, offset, {values, size});
  });
}

void entry::CmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                             uint32_t offset, uint32_t size, const void* values) {
  const VkPushConstantsInfo info{VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO, nullptr, layout, stages, offset, size, values};
  CmdPushConstants2(commands, &info);
}

void entry::CmdBindResourceHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT* info) {
  bind_heap(commands, jit::kResourceHeapSet, *info);
}

void entry::CmdBindSamplerHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT* info) {
  bind_heap(commands, jit::kSamplerHeapSet, *info);
}

void entry::CmdPushDataEXT(VkCommandBuffer commands, const VkPushDataInfoEXT* info) {
  CmdPushConstants(commands, VK_NULL_HANDLE, VK_SHADER_STAGE_ALL, info->offset,
                   static_cast<uint32_t>(std::min<size_t>(info->data.size, UINT32_MAX)), info->data.address);
}

}  // namespace scoria::icd
