// Descriptor heaps: bindings that are mapped into them, and shaders that index them.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

using Mapping = VkDescriptorSetAndBindingMappingEXT;

Mapping mapping(uint32_t binding, VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data) {
  return {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
          nullptr,
          0,
          binding,
          1,
          VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
          source,
          data};
}

class DescriptorHeap : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME},
          .more_features = &features_});
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes_};
    vkGetPhysicalDeviceProperties2(device().physical(), &properties);
    resources_ = zeroed_buffer(8192);
    samplers_ = zeroed_buffer(1024);
  }

  static VkHostAddressRangeEXT place(const kit::Buffer& heap, VkDeviceSize offset, VkDeviceSize bytes) {
    return {heap.as<std::byte>().data() + offset, bytes};
  }

  void write(VkDeviceSize offset, const kit::Buffer& source) {
    const VkDeviceAddressRangeEXT range = {source.address, source.size};
    const VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                              nullptr,
                                              VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                              {.pAddressRange = &range}};
    const VkHostAddressRangeEXT target = place(resources_, offset, sizes_.bufferDescriptorSize);
    ASSERT_EQ(KIT_PROC(device(), vkWriteResourceDescriptorsEXT)(device(), 1, &info, &target), VK_SUCCESS);
  }

  void write(VkDeviceSize offset, const kit::Image& source) {
    const VkImageViewCreateInfo view = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                        .image = source,
                                        .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                        .format = source.desc.format,
                                        .subresourceRange = source.range()};
    const VkImageDescriptorInfoEXT described = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, nullptr, &view,
                                                VK_IMAGE_LAYOUT_GENERAL};
    const VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                              nullptr,
                                              VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
                                              {.pImage = &described}};
    const VkHostAddressRangeEXT target = place(resources_, offset, sizes_.imageDescriptorSize);
    ASSERT_EQ(KIT_PROC(device(), vkWriteResourceDescriptorsEXT)(device(), 1, &info, &target), VK_SUCCESS);
  }

  VkResult create(const kit::Shader& shader, const std::vector<Mapping>& mappings, VkPipeline& pipeline) {
    const VkShaderDescriptorSetAndBindingMappingInfoEXT mapped = {
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, nullptr, size(mappings), mappings.data()};
    const VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                    VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT};
    VkComputePipelineCreateInfo info = compute_info(shader, VK_NULL_HANDLE);
    info.pNext = &flags;
    info.stage.pNext = &mapped;
    const VkResult result = vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline);
    own(pipeline, vkDestroyPipeline);
    return result;
  }

  void compute(const kit::Shader& shader, const std::vector<Mapping>& mappings, const std::vector<uint64_t>& pushed) {
    VkPipeline pipeline = VK_NULL_HANDLE;
    ASSERT_EQ(create(shader, mappings, pipeline), VK_SUCCESS);
    const auto whole = [](const kit::Buffer& heap) {
      return VkBindHeapInfoEXT{VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, nullptr, {heap.address, heap.size}};
    };
    const VkBindHeapInfoEXT heaps[] = {whole(resources_), whole(samplers_)};
    const VkPushDataInfoEXT push = {
        VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, nullptr, 0, {pushed.data(), pushed.size() * 8}};
    run([&](kit::Commands& commands) {
      KIT_PROC(device(), vkCmdBindResourceHeapEXT)(commands, &heaps[0]);
      KIT_PROC(device(), vkCmdBindSamplerHeapEXT)(commands, &heaps[1]);
      KIT_PROC(device(), vkCmdPushDataEXT)(commands, &push);
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  }

  VkPhysicalDeviceDescriptorHeapPropertiesEXT sizes_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT};
  kit::Buffer resources_;
  kit::Buffer samplers_;

 private:
  VkPhysicalDeviceShaderUntypedPointersFeaturesKHR pointers_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR};
  VkPhysicalDeviceDescriptorHeapFeaturesEXT features_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
                                                      &pointers_};
};

TEST_F(DescriptorHeap, BindingsAreFoundByOffsetPushedIndexAndAddress) {
  const kit::Buffer result = zeroed_buffer(sizeof(Float4));
  const kit::Buffer addressed = buffer<float>({7});
  const kit::Image texture = image({.format = VK_FORMAT_R32_SFLOAT, .width = 2}, std::vector<float>{2, 4});
  write(64 + 3 * 32, result);
  write(1024, texture);
  const VkSamplerCreateInfo nearest = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
  const VkSamplerCreateInfo linear = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, nullptr, 0, VK_FILTER_LINEAR,
                                      VK_FILTER_LINEAR};
  const VkHostAddressRangeEXT slot = place(samplers_, 128, sizes_.samplerDescriptorSize);
  ASSERT_EQ(KIT_PROC(device(), vkWriteSamplerDescriptorsEXT)(device(), 1, &linear, &slot), VK_SUCCESS);
  constexpr auto kConstant = VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT;
  compute(comp(R"(
    layout(local_size_x = 1) in;
    layout(binding = 0) buffer Result { vec4 result; };
    layout(binding = 1) uniform Addressed { float addressed; };
    layout(binding = 2) uniform sampler2D smoothed;
    layout(binding = 3) uniform sampler2D blocky;
    void main() { result = vec4(addressed, textureLod(smoothed, vec2(0.5), 0).x, textureLod(blocky, vec2(0.5), 0).x, 1); }
  )"),
          {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT, {.pushIndex = {64, 8, 32}}),
           mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0}),
           mapping(2, kConstant, {.constantOffset = {.heapOffset = 1024, .samplerHeapOffset = 128}}),
           mapping(3, kConstant, {.constantOffset = {.heapOffset = 1024, .pEmbeddedSampler = &nearest}})},
          {addressed.address, 3});
  EXPECT_EQ(result.as<Float4>()[0], (Float4{7, 3, 4, 1}));
}

TEST_F(DescriptorHeap, AShaderIndexesTheHeapAndFindsNothingPastItsEnd) {
  std::vector<kit::Buffer> targets;
  for (uint32_t i = 0; i < 5; ++i) {
    targets.push_back(buffer<uint32_t>({i}));
    write(i * sizes_.bufferDescriptorSize, targets.back());
  }
  compute(recent_glsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    #extension GL_EXT_descriptor_heap : require
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 4) in;
    layout(descriptor_heap) buffer Word { uint word; } words[];
    void main() {
      uint i = gl_LocalInvocationIndex;
      words[nonuniformEXT(i)].word += words[4].word * 10 + words[100000 + i].word;
    })"),
          {}, {0});
  for (uint32_t i = 0; i < 4; ++i) EXPECT_EQ(targets[i].as<uint32_t>()[0], 40 + i);
}

TEST_F(DescriptorHeap, ABindingWithoutAMappingIsRefusedByName) {
  const kit::Shader shader = comp("layout(binding = 5) buffer Data { uint word; }; void main() { word = 1; }");
  VkPipeline pipeline = VK_NULL_HANDLE;
  const auto lines = log_of([&] { EXPECT_LT(create(shader, {}, pipeline), 0); });
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_NE(lines[0].find("binding 5 of set 0 has no mapping"), std::string::npos) << lines[0];
}

}  // namespace
}  // namespace scoria::test
