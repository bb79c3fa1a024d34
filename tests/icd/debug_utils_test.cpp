// What a debug messenger hears from the driver.
#include <gmock/gmock.h>

#include <span>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class DebugUtils : public ApiTest {
 protected:
  void SetUp() override {
    open({.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
    const VkDebugUtilsMessengerCreateInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                     nullptr,
                                                     0,
                                                     VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                                                     VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                                                     hear,
                                                     &heard_};
    const auto create = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(device().instance(), "vkCreateDebugUtilsMessengerEXT"));
    ASSERT_EQ(create(device().instance(), &info, nullptr, &messenger_), VK_SUCCESS);
  }

  void TearDown() override {
    const auto destroy = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(device().instance(), "vkDestroyDebugUtilsMessengerEXT"));
    destroy(device().instance(), messenger_, nullptr);
  }

  // The text of each message, then its names and labels.
  std::vector<std::string> heard_;

 private:
  static VkBool32 hear(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                       const VkDebugUtilsMessengerCallbackDataEXT* data, void* list) {
    auto& heard = *static_cast<std::vector<std::string>*>(list);
    heard.emplace_back(data->pMessage);
    for (const auto& object : std::span(data->pObjects, data->objectCount)) {
      if (object.pObjectName) heard.emplace_back(object.pObjectName);
    }
    for (const auto& label : std::span(data->pQueueLabels, data->queueLabelCount)) heard.emplace_back(label.pLabelName);
    for (const auto& label : std::span(data->pCmdBufLabels, data->cmdBufLabelCount)) {
      heard.emplace_back(label.pLabelName);
    }
    return VK_FALSE;
  }

  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

TEST_F(DebugUtils, AWarningComesWithTheNamesAndOpenLabelsOfItsCommand) {
  const auto label = [](auto command, auto target, const char* name) {
    const VkDebugUtilsLabelEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name};
    command(target, &info);
  };
  VkPipeline pipeline =
      compute_pipeline(compute_info(comp("layout(local_size_x = 1) in; void main() {}"), pipeline_layout({})));
  const kit::Buffer past_the_limit = buffer(std::vector<uint32_t>{1, UINT32_MAX, 1});
  label(KIT_PROC(device(), vkQueueBeginDebugUtilsLabelEXT), device().queue(), "frame");
  run([&](VkCommandBuffer commands) {
    const VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                                VK_OBJECT_TYPE_COMMAND_BUFFER, reinterpret_cast<uint64_t>(commands),
                                                "particles"};
    ASSERT_EQ(KIT_PROC(device(), vkSetDebugUtilsObjectNameEXT)(device(), &name), VK_SUCCESS);
    const auto begin = KIT_PROC(device(), vkCmdBeginDebugUtilsLabelEXT);
    const auto insert = KIT_PROC(device(), vkCmdInsertDebugUtilsLabelEXT);
    const auto end = KIT_PROC(device(), vkCmdEndDebugUtilsLabelEXT);
    label(begin, commands, "ended");
    label(insert, commands, "inside the ended one");
    end(commands);
    label(begin, commands, "open");
    label(insert, commands, "latest");
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatchIndirect(commands, past_the_limit, 0);
    end(commands);
  });
  EXPECT_THAT(heard_, ElementsAre(HasSubstr("workgroup count"), "particles", "frame", "open", "latest"));
}

TEST_F(DebugUtils, AMessengerHearsOnlyTheSeveritiesThatItAskedFor) {
  GIVES_BAD_INPUT("an image past the limits");
  EXPECT_EQ(log_of([&] { EXPECT_THROW(image({.width = 1 << 20}), kit::Error); }).size(), 1u);
  EXPECT_THAT(heard_, ElementsAre());
}

}  // namespace
}  // namespace scoria::test
