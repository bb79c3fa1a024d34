// Pipelines that are made without their SPIR-V, from binaries and identifiers, and what tools are shown of one.
#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class PipelineSource : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_PIPELINE_BINARY_EXTENSION_NAME, VK_EXT_SHADER_MODULE_IDENTIFIER_EXTENSION_NAME,
                         VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME},
          .more_features = &features_});
    const VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 8};
    VkPipelineLayout layout = make(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                                   {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 0, nullptr, 1, &range});
    info_ = compute_info(comp(R"(
      #extension GL_EXT_buffer_reference : require
      layout(buffer_reference) buffer Word { uint value; };
      layout(push_constant) uniform Push { Word word; };
      void main() { word.value = word.value * 12345 + 6; })"),
                         layout);
  }

  bool computes(VkPipeline pipeline) {
    const kit::Buffer word = buffer<uint32_t>({2});
    run([&](kit::Commands& commands) {
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
      vkCmdPushConstants(commands, info_.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 8, &word.address);
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return word.as<uint32_t>()[0] == 2 * 12345 + 6;
  }

  VkResult create_binary(const VkPipelineBinaryKeysAndDataKHR* data, VkPipeline pipeline, VkPipelineBinaryKHR& binary) {
    const VkPipelineBinaryCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR, nullptr, data,
                                                pipeline};
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, nullptr, 1, &binary};
    const VkResult result = KIT_PROC(device(), vkCreatePipelineBinariesKHR)(device(), &info, nullptr, &handles);
    own(binary, KIT_PROC(device(), vkDestroyPipelineBinaryKHR));
    return result;
  }

  std::vector<std::byte> captured_bytes(VkPipelineBinaryKeyKHR& key) {
    const VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                    VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR};
    VkComputePipelineCreateInfo capturing = info_;
    capturing.pNext = &flags;
    VkPipelineBinaryDataInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR};
    kit::check(create_binary(nullptr, compute_pipeline(capturing), info.pipelineBinary), "vkCreatePipelineBinariesKHR");
    const auto get = KIT_PROC(device(), vkGetPipelineBinaryDataKHR);
    size_t count = 0;
    get(device(), &info, &key, &count, nullptr);
    std::vector<std::byte> bytes(count);
    kit::check(get(device(), &info, &key, &count, bytes.data()), "vkGetPipelineBinaryDataKHR");
    return bytes;
  }

  VkComputePipelineCreateInfo info_{};

 private:
  VkPhysicalDevicePipelineBinaryFeaturesKHR binaries_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_BINARY_FEATURES_KHR};
  VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT identifiers_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT, &binaries_};
  VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, &identifiers_};
};

TEST_F(PipelineSource, TheBytesOfABinaryStandForTheShaders) {
  VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
  std::vector<std::byte> bytes = captured_bytes(key);
  const VkPipelineBinaryDataKHR data = {bytes.size(), bytes.data()};
  const VkPipelineBinaryKeysAndDataKHR stored = {1, &key, &data};
  VkPipelineBinaryKHR binary = VK_NULL_HANDLE;
  ASSERT_EQ(create_binary(&stored, VK_NULL_HANDLE, binary), VK_SUCCESS);
  const VkPipelineBinaryInfoKHR binaries = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, nullptr, 1, &binary};
  info_.pNext = &binaries;
  info_.stage.module = VK_NULL_HANDLE;
  EXPECT_TRUE(computes(compute_pipeline(info_)));
}

TEST_F(PipelineSource, ADamagedBinaryIsRefused) {
  GIVES_BAD_INPUT("a damaged pipeline binary");
  VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
  std::vector<std::byte> bytes = captured_bytes(key);
  log_of([&] {
    for (size_t i = 0; i < bytes.size(); i += 3) {
      for (const size_t kept : {i, bytes.size()}) {
        const VkPipelineBinaryDataKHR data = {kept, bytes.data()};
        const VkPipelineBinaryKeysAndDataKHR stored = {1, &key, &data};
        VkPipelineBinaryKHR binary = VK_NULL_HANDLE;
        bytes[i] ^= std::byte{0x40};
        EXPECT_LT(create_binary(&stored, VK_NULL_HANDLE, binary), 0) << i << ", " << kept;
        bytes[i] ^= std::byte{0x40};
      }
    }
  });
}

TEST_F(PipelineSource, AnIdentifierStandsForAModuleThatACacheHasSeen) {
  VkShaderModuleIdentifierEXT name = {VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
  KIT_PROC(device(), vkGetShaderModuleIdentifierEXT)(device(), info_.stage.module, &name);
  VkPipelineCache cache =
      make(vkCreatePipelineCache, vkDestroyPipelineCache, {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  compute_pipeline(info_, cache);
  const VkPipelineShaderStageModuleIdentifierCreateInfoEXT named = {
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, nullptr, name.identifierSize,
      name.identifier};
  info_.flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  info_.stage.module = VK_NULL_HANDLE;
  info_.stage.pNext = &named;
  EXPECT_TRUE(computes(compute_pipeline(info_, cache)));

  name.identifier[0] ^= 1;
  VkPipeline missing = VK_NULL_HANDLE;
  EXPECT_EQ(vkCreateComputePipelines(device(), cache, 1, &info_, nullptr, &missing), VK_PIPELINE_COMPILE_REQUIRED);
  EXPECT_EQ(missing, VK_NULL_HANDLE);
}

TEST_F(PipelineSource, AnExecutableShowsItsIrAndItsAssembly) {
  info_.flags = VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR;
  const VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, nullptr,
                                                  compute_pipeline(info_), 0};
  const auto get = KIT_PROC(device(), vkGetPipelineExecutableInternalRepresentationsKHR);
  uint32_t count = 2;
  std::vector<VkPipelineExecutableInternalRepresentationKHR> forms(
      count, {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR});
  ASSERT_EQ(get(device(), &executable, &count, forms.data()), VK_SUCCESS);
  std::string texts[2];
  for (uint32_t i = 0; i < 2; ++i) {
    texts[i].resize(forms[i].dataSize);
    forms[i].pData = texts[i].data();
  }
  ASSERT_EQ(get(device(), &executable, &count, forms.data()), VK_SUCCESS);
  EXPECT_STREQ(forms[1].name, "Assembly");
  for (const std::string& text : texts) EXPECT_NE(text.find("12345"), std::string::npos) << text;
  EXPECT_NE(texts[1].find("ret"), std::string::npos);
  forms[0].dataSize /= 2;
  EXPECT_EQ(get(device(), &executable, &count, forms.data()), VK_INCOMPLETE);
}

}  // namespace
}  // namespace scoria::test
