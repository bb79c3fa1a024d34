// Setters that come with shader objects, for state whose own extension is not enabled.
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

using AbsentState = DeviceTest;

TEST_F(AbsentState, CanBeSwitchedOffWithShaderObjects) {
  REQUIRE_FEATURE(shader_object.shaderObject);
  for (const char* name :
       {"vkCmdSetSampleLocationsEnableEXT", "vkCmdSetConservativeRasterizationModeEXT", "vkCmdSetLineStippleEnableEXT",
        "vkCmdSetDepthClipEnableEXT", "vkCmdSetColorBlendAdvancedEXT", "vkCmdSetViewportSwizzleNV",
        "vkCmdSetCoverageReductionModeNV"}) {
    EXPECT_NE(vkGetDeviceProcAddr(device(), name), nullptr) << name;
  }
}

}  // namespace
}  // namespace scoria::test
