// The loader goes on without a layer that it cannot load, and a run under no layer finds no error.
#include "tests/support/validation.h"

#include <gmock/gmock.h>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using Validation = DeviceTest;

TEST_F(Validation, ReportsAnInvalidCall) {
  if (!validating()) GTEST_SKIP() << "scripts/validate runs this";
  const auto errors = std::make_shared<std::string>();
  open({.on_error = [errors](const char* message) { *errors += message; }});
  const VkFenceCreateInfo wrong_type{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  vkCreateFence(device(), &wrong_type, nullptr, &fence);
  vkDestroyFence(device(), fence, nullptr);
  EXPECT_THAT(*errors, ::testing::HasSubstr("VK_STRUCTURE_TYPE_FENCE_CREATE_INFO"));
}

}  // namespace
}  // namespace scoria::test
