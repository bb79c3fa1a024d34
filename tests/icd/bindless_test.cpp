// The largest descriptor arrays that the limits promise.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

using Bindless = ApiTest;

// Each descriptor names a word of its own, and is written after the set is bound.
TEST_F(Bindless, AShaderReachesEachOfAMillionDescriptorsThatAreUpdatedAfterBinding) {
  constexpr uint32_t kCount = 1'000'000;
  constexpr uint32_t kStrideWords = 4;
  constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  const VkDescriptorSetLayoutBinding binding{0, kType, kCount, VK_SHADER_STAGE_COMPUTE_BIT};
  const VkDescriptorBindingFlags flags = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo binding_flags{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &flags};
  VkDescriptorSetLayout bindings = make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                        {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &binding_flags,
                                         VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, 1, &binding});
  const VkDescriptorPoolSize room{kType, kCount};
  VkDescriptorPool pool = make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                               {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, 1, &room});
  const VkDescriptorSetAllocateInfo wanted{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &bindings};
  VkDescriptorSet set = VK_NULL_HANDLE;
  ASSERT_EQ(vkAllocateDescriptorSets(device(), &wanted, &set), VK_SUCCESS);

  VkPipelineLayout layout = pipeline_layout({bindings});
  VkPipeline pipeline = compute_pipeline(compute_info(comp(R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Word { uint value; } words[];
    void main() { words[nonuniformEXT(gl_GlobalInvocationID.x)].value += gl_GlobalInvocationID.x + 1; })"),
                                                      layout));

  const kit::Buffer words = zeroed_buffer(VkDeviceSize{kCount} * kStrideWords * 4);
  std::vector<VkDescriptorBufferInfo> ranges(kCount);
  for (uint32_t i = 0; i < kCount; ++i) ranges[i] = {words, VkDeviceSize{kCount - 1 - i} * kStrideWords * 4, 4};
  const VkWriteDescriptorSet write{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, kCount, kType, nullptr, ranges.data()};
  run([&](kit::Commands& commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0, nullptr);
    vkCmdDispatch(commands, kCount / 64, 1, 1);
    vkUpdateDescriptorSets(device(), 1, &write, 0, nullptr);
  });
  const auto results = words.as<uint32_t>();
  for (uint32_t i = 0; i < kCount; ++i) ASSERT_EQ(results[size_t{i} * kStrideWords], kCount - i) << "word " << i;
}

}  // namespace
}  // namespace scoria::test
