// Descriptors whose type or place the application chooses: mutable descriptors and descriptor buffers.
#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkDescriptorType kCombined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
constexpr VkDescriptorType kMutable = VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
constexpr VkShaderStageFlags kCompute = VK_SHADER_STAGE_COMPUTE_BIT;
constexpr VkPipelineBindPoint kBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;

class DescriptorMemory : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME, VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME},
          .more_features = &buffer_features_});
    output_ = zeroed_buffer(32);
    texture_ = image({.format = VK_FORMAT_R32_SFLOAT}, std::vector<float>{7});
    sampler_ = sampler({.filter = VK_FILTER_NEAREST});
  }

  VkDescriptorImageInfo texture() const { return {sampler_.handle, texture_.view, VK_IMAGE_LAYOUT_GENERAL}; }

  VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT mutable_features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT};
  VkPhysicalDeviceDescriptorBufferFeaturesEXT buffer_features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, &mutable_features_};
  kit::Buffer output_;
  kit::Image texture_;
  kit::Sampler sampler_;
};

TEST_F(DescriptorMemory, EachMutableElementTakesTheTypeWrittenOrCopiedToIt) {
  const std::array types = {kStorage, kCombined};
  const VkMutableDescriptorTypeListEXT list{2, types.data()};
  const VkMutableDescriptorTypeCreateInfoEXT lists{VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, nullptr,
                                                   1, &list};
  const std::array<VkDescriptorSetLayoutBinding, 2> bindings = {
      {{0, kMutable, 2, kCompute}, {1, kStorage, 1, kCompute}}};
  VkDescriptorSetLayout of_set =
      make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
           {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &lists, 0, 2, bindings.data()});
  const std::array<VkDescriptorPoolSize, 2> sizes = {{{kMutable, 2}, {kStorage, 1}}};
  VkDescriptorPool pool = make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                               {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes.data()});
  const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                               &of_set};
  VkDescriptorSet set = VK_NULL_HANDLE;
  ASSERT_EQ(vkAllocateDescriptorSets(device(), &allocation, &set), VK_SUCCESS);

  const VkDescriptorImageInfo sampled = texture();
  const VkDescriptorBufferInfo stored{output_, 0, 4};
  const std::array<VkWriteDescriptorSet, 2> writes = {
      {{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, kCombined, &sampled},
       {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, kStorage, nullptr, &stored}}};
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, set, 1, 0, set, 0, 1, 1};
  vkUpdateDescriptorSets(device(), 2, writes.data(), 1, &copy);

  VkPipelineLayout layout = pipeline_layout({of_set});
  VkPipeline pipeline = compute_pipeline(compute_info(comp(R"(
    layout(binding = 0) uniform sampler2D textures[2];
    layout(binding = 0) buffer Out { float value; } buffers[2];
    void main() { buffers[1].value = textureLod(textures[0], vec2(1.5), 0).r; })"),
                                                      layout));
  run([&](kit::Commands& commands) {
    vkCmdBindPipeline(commands, kBindPoint, pipeline);
    vkCmdBindDescriptorSets(commands, kBindPoint, layout, 0, 1, &set, 0, nullptr);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(output_.as<float>()[0], 7);
}

TEST_F(DescriptorMemory, AMutableBindingWithoutAListOfTypesIsNotSupported) {
  GIVES_BAD_INPUT("a mutable binding without its list");
  const VkDescriptorSetLayoutBinding binding{0, kMutable, 1, kCompute};
  const VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1,
                                             &binding};
  VkDescriptorSetLayoutSupport support{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, nullptr, VK_TRUE};
  vkGetDescriptorSetLayoutSupport(device(), &info, &support);
  EXPECT_FALSE(support.supported);
}

TEST_F(DescriptorMemory, AnOffsetIntoADescriptorBufferChoosesTheSet) {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
  vkGetPhysicalDeviceProperties2(device().physical(), &properties);
  VkDescriptorSetLayout of_set = set_layout({{3, kStorage, 1, kCompute}, {1, kCombined, 1, kCompute}},
                                            VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT);
  VkDeviceSize set_bytes = 0;
  KIT_PROC(device(), vkGetDescriptorSetLayoutSizeEXT)(device(), of_set, &set_bytes);
  const kit::Buffer descriptors = zeroed_buffer(2 * set_bytes);
  const auto put = [&](size_t set, uint32_t binding, VkDescriptorType type, VkDescriptorDataEXT data, size_t bytes) {
    VkDeviceSize offset = 0;
    KIT_PROC(device(), vkGetDescriptorSetLayoutBindingOffsetEXT)(device(), of_set, binding, &offset);
    const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, type, data};
    KIT_PROC(device(), vkGetDescriptorEXT)(device(), &info, bytes, &descriptors.as<char>()[set * set_bytes + offset]);
  };
  const VkDescriptorImageInfo sampled = texture();
  for (size_t set = 0; set < 2; ++set) {
    const VkDescriptorAddressInfoEXT range{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr,
                                           output_.address + 16 * set, 4 + 4 * set};
    put(set, 1, kCombined, {.pCombinedImageSampler = &sampled}, sizes.combinedImageSamplerDescriptorSize);
    put(set, 3, kStorage, {.pStorageBuffer = &range}, sizes.storageBufferDescriptorSize);
  }

  VkPipelineLayout layout = pipeline_layout({of_set});
  VkComputePipelineCreateInfo info = compute_info(comp(R"(
    layout(binding = 1) uniform sampler2D source;
    layout(binding = 3) buffer Out { float values[]; };
    void main() { values[0] = textureLod(source, vec2(1.5), 0).r * values.length(); })"),
                                                  layout);
  info.flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
  VkPipeline pipeline = compute_pipeline(info);
  run([&](kit::Commands& commands) {
    const VkDescriptorBufferBindingInfoEXT binding{
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr, descriptors.address,
        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT};
    KIT_PROC(device(), vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
    vkCmdBindPipeline(commands, kBindPoint, pipeline);
    const uint32_t index = 0;
    for (const VkDeviceSize offset : {VkDeviceSize{0}, set_bytes}) {
      KIT_PROC(device(), vkCmdSetDescriptorBufferOffsetsEXT)(commands, kBindPoint, layout, 0, 1, &index, &offset);
      vkCmdDispatch(commands, 1, 1, 1);
    }
  });
  EXPECT_EQ(output_.to_vector<float>(), (std::vector<float>{7, 0, 0, 0, 14, 0, 0, 0}));
}

}  // namespace
}  // namespace scoria::test
