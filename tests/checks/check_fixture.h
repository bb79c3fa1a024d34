// The fixture of tests that run with SCORIA_CHECK=1, which this program sets for itself. They use Vulkan wrongly on
// purpose, so they are left out under the validation layer.
#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "tests/support/fixture.h"

namespace scoria::test {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

using Texts = std::vector<std::string>;

// One finding of the check `name`, with each of `parts` in its text.
::testing::Matcher<const Texts&> is_finding(const std::string& name, const Texts& parts = {});

// Compiles `source` as the file `name`, whose ending gives the stage. `options` are glslang's.
kit::Shader compile_file(const std::string& name, VkShaderStageFlagBits stage, std::string_view source, Texts options);

class CheckTest : public DeviceTest {
 protected:
  struct Message {
    std::string id;
    Texts labels;
    Texts names;
  };

  // A set layout that kit cannot make. Its pipeline has one set, and kit's push constants.
  struct CustomPipeline : kit::Pipeline {
    void write(VkDevice device, uint32_t element, const kit::Buffer& buffer) const;
  };

  // It comes before any other call, where it is needed.
  void open_device(bool robust);
  void SetUp() override { open_device(false); }
  void TearDown() override;

  // Those since the last call.
  Texts findings() { return std::exchange(findings_, {}); }
  Texts prints() { return std::exchange(prints_, {}); }
  const Message& last_message() const { return last_; }

  template <class Handle>
  void name(VkObjectType type, Handle handle, const char* text) {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                             reinterpret_cast<uint64_t>(handle), text};
    KIT_PROC(device(), vkSetDebugUtilsObjectNameEXT)(device(), &info);
  }
  void begin_label(VkCommandBuffer commands, const char* text);

  // One workgroup, with `value` as the first push constant.
  template <class T>
  void run_with(const kit::Pipeline& pipeline, const T& value) {
    run([&](kit::Commands& commands) {
      commands.bind(pipeline);
      commands.push(value);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  }
  kit::Pipeline compute(std::string_view source, const std::vector<kit::Binding>& bindings = {}) {
    return kit::make_compute(device(), comp(source), bindings);
  }
  // Binding 0 is an array of up to 8 storage buffers, partially bound, of which the set has `count`.
  CustomPipeline compute_with_array(std::string_view source, uint32_t count);
  // Rewrites one binding of the pipeline's set, without keeping the resource alive.
  void rebind(const kit::Pipeline& pipeline, uint32_t binding, const kit::Binding& resource);

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                             VkDebugUtilsMessageTypeFlagsEXT types,
                                             const VkDebugUtilsMessengerCallbackDataEXT* data, void* test);

  kit::Owner messenger_;
  Texts findings_;
  Texts prints_;

  Message last_;
};

// With robustBufferAccess2, robustImageAccess2 and nullDescriptor.
class RobustCheckTest : public CheckTest {
 protected:
  void SetUp() override { open_device(true); }
};

}  // namespace scoria::test
