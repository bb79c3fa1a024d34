#include "icd/pipeline/heap_mappings.h"

#include <span>

#include "icd/base/chain.h"

namespace scoria::icd {
namespace {

// The five sources that name a descriptor in a heap call their members alike, and each lacks some.
template <typename Source>
void read_heap_source(const Source& source, jit::HeapMapping& mapping, std::vector<SamplerState>& samplers) {
  mapping.resource.heap_offset = source.heapOffset;
  mapping.sampler.heap_offset = source.samplerHeapOffset;
  if constexpr (requires { source.heapArrayStride; }) {
    mapping.resource.array_stride = source.heapArrayStride;
    mapping.sampler.array_stride = source.samplerHeapArrayStride;
  }
  if constexpr (requires { source.pushOffset; }) {
    mapping.resource.push_offset = source.pushOffset;
    mapping.sampler.push_offset = source.samplerPushOffset;
  }
  if constexpr (requires { source.shaderRecordOffset; }) {
    mapping.resource.address_offset = source.shaderRecordOffset;
    mapping.sampler.address_offset = source.samplerShaderRecordOffset;
  }
  if constexpr (requires { source.heapIndexStride; }) {
    mapping.resource.index_stride = source.heapIndexStride;
    mapping.sampler.index_stride = source.samplerHeapIndexStride;
    mapping.shares_index = source.useCombinedImageSamplerIndex;
  }
  if constexpr (requires { source.addressOffset; }) {
    mapping.resource.address_offset = source.addressOffset;
    mapping.sampler.address_offset = source.samplerAddressOffset;
  }
  constexpr VkSpirvResourceTypeFlagsEXT kSamplers =
      VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT | VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
  if (!(mapping.kinds & kSamplers) || !source.pEmbeddedSampler) return;
  mapping.embedded_sampler = static_cast<uint32_t>(samplers.size());
  samplers.emplace_back(*source.pEmbeddedSampler);
}

jit::HeapMapping read_mapping(const VkDescriptorSetAndBindingMappingEXT& given, std::vector<SamplerState>& samplers) {
  jit::HeapMapping mapping = {given.descriptorSet, given.firstBinding, given.bindingCount, given.resourceMask,
                              static_cast<uint32_t>(given.source)};
  const VkDescriptorMappingSourceDataEXT& data = given.sourceData;
  switch (given.source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
      read_heap_source(data.constantOffset, mapping, samplers);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
      read_heap_source(data.pushIndex, mapping, samplers);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
      read_heap_source(data.indirectIndex, mapping, samplers);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
      read_heap_source(data.indirectIndexArray, mapping, samplers);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
      mapping.resource = {.heap_offset = data.heapData.heapOffset, .push_offset = data.heapData.pushOffset};
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT:
      mapping.resource.push_offset = data.pushDataOffset;
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
      mapping.resource.push_offset = data.pushAddressOffset;
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
      mapping.resource = {.push_offset = data.indirectAddress.pushOffset,
                          .address_offset = data.indirectAddress.addressOffset};
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT:
      read_heap_source(data.shaderRecordIndex, mapping, samplers);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT:
      mapping.resource.address_offset = data.shaderRecordDataOffset;
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT:
      mapping.resource.address_offset = data.shaderRecordAddressOffset;
      break;
    default:
      break;  // refused if a variable uses it
  }
  return mapping;
}

}  // namespace

std::vector<jit::HeapMapping> read_heap_mappings(const void* next, std::vector<SamplerState>& samplers) {
  std::vector<jit::HeapMapping> mappings;
  if (const auto* info = find_in_chain<VkShaderDescriptorSetAndBindingMappingInfoEXT>(next)) {
    for (const auto& given : std::span(info->pMappings, info->mappingCount))
      mappings.push_back(read_mapping(given, samplers));
  }
  return mappings;
}

}  // namespace scoria::icd
