// What VK_KHR_maintenance9 lets an application leave out.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

class Maintenance9 : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {"VK_KHR_maintenance9"}, .more_features = &features_});
    ASSERT_TRUE(features_.maintenance9);
  }

 private:
  VkPhysicalDeviceMaintenance9FeaturesKHR features_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR};
};

TEST_F(Maintenance9, AnInputWithoutAnAttributeReadsTheStatedValue) {
  VkPhysicalDeviceMaintenance9PropertiesKHR stated{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_PROPERTIES_KHR};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &stated};
  vkGetPhysicalDeviceProperties2(device().physical(), &all);
  const kit::Pass pass = make_pass({.color = VK_FORMAT_R32G32B32A32_SFLOAT, .clear = {{9, 9, 9, 9}}});
  const kit::Shader vertex = vert(R"(
    layout(location = 3) in vec4 missing;
    layout(location = 0) flat out vec4 passed;
    void main() {
      passed = missing;
      gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
    })");
  const kit::Shader fragment = frag(R"(
    layout(location = 0) flat in vec4 passed;
    layout(location = 0) out vec4 color;
    void main() { color = passed; })");
  draw(pass, {.shaders = {vertex, fragment}}, 3);
  EXPECT_TRUE(all_are(read<Float4>(pass.color()), {0, 0, 0, static_cast<float>(stated.defaultVertexAttributeValue)}));
}

TEST_F(Maintenance9, AQueryPoolCanStartOutReset) {
  VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                          {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, VK_QUERY_POOL_CREATE_RESET_BIT_KHR,
                           VK_QUERY_TYPE_TIMESTAMP, 2});
  run([&](VkCommandBuffer commands) { vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 1); });
  uint64_t time = 0;
  EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &time, 8, VK_QUERY_RESULT_64_BIT), VK_NOT_READY);
  EXPECT_EQ(vkGetQueryPoolResults(device(), pool, 1, 1, 8, &time, 8, VK_QUERY_RESULT_64_BIT), VK_SUCCESS);
}

}  // namespace
}  // namespace scoria::test
