// The commands that give shaders their resources: bound sets, push descriptors and push constants.
#include "icd/base/entry.h"
#include "icd/command/executor.h"
#include "icd/descriptor/descriptor_set.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/descriptor/update.h"

namespace scoria::icd {
namespace {

constexpr VkShaderStageFlags kCompute = VK_SHADER_STAGE_COMPUTE_BIT;
constexpr VkShaderStageFlags kGraphics = ~kCompute;

VkShaderStageFlags stages_of(VkPipelineBindPoint bind_point) {
  return bind_point == VK_PIPELINE_BIND_POINT_COMPUTE ? kCompute : kGraphics;
}

void record_set(VkCommandBuffer commands, VkShaderStageFlags stages, uint32_t index, const std::byte* memory,
                const uint32_t* dynamic_offsets) {
  if (index >= jit::kMaxDescriptorSets) throw Error(VK_ERROR_UNKNOWN, "a set is bound past maxBoundDescriptorSets");
  record(commands, [=](Executor& executor) {
    if (stages & kCompute) {
      executor.compute_bindings.sets.memory[index] = memory;
      executor.compute_bindings.sets.dynamic_offsets[index] = dynamic_offsets;
    }
    jit::BoundSets& sets = executor.graphics.bindings.sets;
    if ((stages & kGraphics) && (sets.memory[index] != memory || sets.dynamic_offsets[index] != dynamic_offsets)) {
      sets.memory[index] = memory;
      sets.dynamic_offsets[index] = dynamic_offsets;
      executor.graphics.dirty |= pipeline::dirty::kSets;
    }
  });
}

// A push changes only the descriptors that it names, so it starts from a copy of the one before.
template <typename Write>
void push_descriptors(VkCommandBuffer commands, VkShaderStageFlags stages, const SetLayout& layout, uint32_t index,
                      const Write& write) {
  CommandBuffer& buffer = *from_handle(commands);
  for (const VkShaderStageFlags part : {kGraphics, kCompute}) {
    if (!(stages & part)) continue;
    std::span<const std::byte>& previous = buffer.pushed_descriptors(part == kCompute);
    const std::span memory(buffer.arena().allocate_array<std::byte>(layout.bytes(), 16), layout.bytes());
    if (previous.size() == memory.size()) {
      std::ranges::copy(previous, memory.begin());
    } else {
      std::ranges::fill(memory, std::byte{0});
    }
    layout.write_samplers(memory);
    write(memory);
    previous = memory;
    record_set(commands, part, index, memory.data(), nullptr);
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
                                      stages_of(bind_point),
                                      layout,
                                      first,
                                      count,
                                      sets,
                                      offset_count,
                                      offsets};
  CmdBindDescriptorSets2(commands, &info);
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
      VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, nullptr, stages_of(bind_point), layout, set, count, writes};
  CmdPushDescriptorSet2(commands, &info);
}

void entry::CmdPushDescriptorSetWithTemplate2(VkCommandBuffer commands,
                                              const VkPushDescriptorSetWithTemplateInfo* info) {
  const DescriptorUpdateTemplate& update = *from_handle(info->descriptorUpdateTemplate);
  push_descriptors(commands, stages_of(update.bind_point()), *from_handle(info->layout)->set(info->set), info->set,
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
  record(commands, [values, offset, size, stages = info->stageFlags](Executor& executor) {
    executor.push_constants(stages, offset, {values, size});
  });
}

void entry::CmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                             uint32_t offset, uint32_t size, const void* values) {
  const VkPushConstantsInfo info{VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO, nullptr, layout, stages, offset, size, values};
  CmdPushConstants2(commands, &info);
}

}  // namespace scoria::icd
