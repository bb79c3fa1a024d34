#include "tests/checks/check_fixture.h"

#include <filesystem>
#include <fstream>

#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/system.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

namespace fs = std::filesystem;

// The driver reads its settings once. No test comes near this timeout, so all of them show that it does not fire.
class Settings : public ::testing::Environment {
  void SetUp() override {
    set_variable("SCORIA_CHECK", "1");
    set_variable("SCORIA_TIMEOUT", "800");
  }
};
[[maybe_unused]] const auto* const kSettings = ::testing::AddGlobalTestEnvironment(new Settings);

template <class Function>
Function instance_proc(const kit::Device& device, const char* name) {
  return reinterpret_cast<Function>(vkGetInstanceProcAddr(device.instance(), name));
}

}  // namespace

::testing::Matcher<const Texts&> is_finding(const std::string& name, const Texts& parts) {
  std::vector<::testing::Matcher<const std::string&>> all = {StartsWith(name + ": ")};
  for (const std::string& part : parts) all.emplace_back(HasSubstr(part));
  return ElementsAre(::testing::AllOfArray(all));
}

kit::Shader compile_file(const std::string& name, VkShaderStageFlagBits stage, std::string_view source, Texts options) {
  static const fs::path folder = fs::path(kBuildFolder) / "test_shaders" / unique_name();
  const fs::path output = folder / "out.spv";
  fs::create_directories(folder);
  std::ofstream(folder / name, std::ios::binary) << source;
  options.insert(options.begin(), {kGlslang, "-V", "--target-env", "vulkan1.2", "-o", output.generic_string(),
                                   (folder / name).generic_string()});
  const ProcessResult compiler = run_build_tool(options);
  if (compiler.status != 0) throw std::runtime_error(compiler.output);
  std::vector<uint32_t> code(fs::file_size(output) / 4);
  std::ifstream(output, std::ios::binary)
      .read(reinterpret_cast<char*>(code.data()), static_cast<std::streamsize>(code.size() * 4));
  fs::remove_all(folder);
  return {stage, code};
}

void CheckTest::open_device(bool robust) {
  GIVES_BAD_INPUT("the mistakes that the checks are for");
  open({.robust = robust, .on_error = [](const char*) {}});
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = hear,
      .pUserData = this};
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  const auto create = instance_proc<PFN_vkCreateDebugUtilsMessengerEXT>(device(), "vkCreateDebugUtilsMessengerEXT");
  const auto destroy = instance_proc<PFN_vkDestroyDebugUtilsMessengerEXT>(device(), "vkDestroyDebugUtilsMessengerEXT");
  kit::check(create(device().instance(), &info, nullptr, &messenger), "vkCreateDebugUtilsMessengerEXT");
  messenger_ = kit::make_owner([=, instance = device().instance()] { destroy(instance, messenger, nullptr); });
}

void CheckTest::TearDown() {
  messenger_.reset();
  EXPECT_THAT(findings_, IsEmpty());
}

VkBool32 CheckTest::hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                         const VkDebugUtilsMessengerCallbackDataEXT* data, void* test) {
  auto& self = *static_cast<CheckTest*>(test);
  const std::string text = data->pMessage;
  const std::string id = data->pMessageIdName ? data->pMessageIdName : "";
  if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT) {
    if (id == "Scoria-DEBUG-PRINTF") self.prints_.push_back(text);
  } else {
    self.findings_.push_back(text);
    self.last_ = {id, {}, {}};
    for (uint32_t i = 0; i < data->cmdBufLabelCount; ++i)
      self.last_.labels.emplace_back(data->pCmdBufLabels[i].pLabelName);
    for (uint32_t i = 0; i < data->objectCount; ++i) {
      if (data->pObjects[i].pObjectName) self.last_.names.emplace_back(data->pObjects[i].pObjectName);
    }
  }
  return VK_FALSE;
}

void CheckTest::begin_label(VkCommandBuffer commands, const char* text) {
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
  KIT_PROC(device(), vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
}

void CheckTest::rebind(const kit::Pipeline& pipeline, uint32_t binding, const kit::Binding& resource) {
  const VkDescriptorImageInfo image{resource.sampler.handle, resource.image.view, VK_IMAGE_LAYOUT_GENERAL};
  const VkDescriptorBufferInfo buffer{resource.buffer, resource.offset, resource.range};
  const VkWriteDescriptorSet write{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, pipeline.set, binding, 0, 1, resource.type, &image, &buffer};
  vkUpdateDescriptorSets(device(), 1, &write, 0, nullptr);
}

void CheckTest::CustomPipeline::write(VkDevice device, uint32_t element, const kit::Buffer& buffer) const {
  const VkDescriptorBufferInfo info{buffer, 0, VK_WHOLE_SIZE};
  const VkWriteDescriptorSet update{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set,  0, element, 1,
                                    VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,      nullptr, &info};
  vkUpdateDescriptorSets(device, 1, &update, 0, nullptr);
}

CheckTest::CustomPipeline CheckTest::compute_with_array(std::string_view source, uint32_t count) {
  VkDevice handle = device();
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 8, VK_SHADER_STAGE_ALL};
  const VkDescriptorBindingFlags flags =
      VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &flags};
  const VkDescriptorSetLayoutCreateInfo set_layout_info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                        &flags_info, 0, 1, &binding};
  VkDescriptorSetLayout set_layout = VK_NULL_HANDLE;
  kit::check(vkCreateDescriptorSetLayout(handle, &set_layout_info, nullptr, &set_layout), "set layout");

  CustomPipeline pipeline;
  pipeline.bind_point = VK_PIPELINE_BIND_POINT_COMPUTE;
  const VkDescriptorPoolSize size{binding.descriptorType, binding.descriptorCount};
  const VkDescriptorPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  kit::check(vkCreateDescriptorPool(handle, &pool_info, nullptr, &pool), "pool");
  const VkDescriptorSetVariableDescriptorCountAllocateInfo counts{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1, &count};
  const VkDescriptorSetAllocateInfo set_info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &counts, pool, 1,
                                             &set_layout};
  kit::check(vkAllocateDescriptorSets(handle, &set_info, &pipeline.set), "set");

  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, kit::kPushConstantBytes};
  const VkPipelineLayoutCreateInfo layout_info{
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set_layout, 1, &range};
  kit::check(vkCreatePipelineLayout(handle, &layout_info, nullptr, &pipeline.layout), "layout");
  const kit::Shader shader = comp(source);
  const VkShaderModuleCreateInfo module{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, shader.code.size() * 4,
                                        shader.code.data()};
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &module, 0, shader.stage, VK_NULL_HANDLE, "main"},
      .layout = pipeline.layout};
  kit::check(vkCreateComputePipelines(handle, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline.handle), "pipeline");
  pipeline.owner = kit::make_owner([=, made = pipeline.handle, layout = pipeline.layout] {
    vkDestroyPipeline(handle, made, nullptr);
    vkDestroyPipelineLayout(handle, layout, nullptr);
    vkDestroyDescriptorPool(handle, pool, nullptr);
    vkDestroyDescriptorSetLayout(handle, set_layout, nullptr);
  });
  return pipeline;
}

}  // namespace scoria::test
