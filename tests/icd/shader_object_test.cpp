// Draws with shader objects.
#include <memory>
#include <string>
#include <vector>

#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

// The state that a draw with a vertex and a fragment shader object needs: one additive triangle list.
void set_shader_object_state(const kit::Device& device, VkCommandBuffer commands) {
  const VkViewport viewport{0, 0, 4, 4, 0, 1};
  const VkRect2D scissor{{0, 0}, {4, 4}};
  vkCmdSetViewportWithCount(commands, 1, &viewport);
  vkCmdSetScissorWithCount(commands, 1, &scissor);
  vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
  vkCmdSetFrontFace(commands, VK_FRONT_FACE_CLOCKWISE);
  for (const auto set :
       {vkCmdSetPrimitiveRestartEnable, vkCmdSetRasterizerDiscardEnable, vkCmdSetDepthBiasEnable,
        vkCmdSetDepthTestEnable, vkCmdSetDepthWriteEnable, vkCmdSetDepthBoundsTestEnable, vkCmdSetStencilTestEnable,
        KIT_PROC(device, vkCmdSetDepthClampEnableEXT), KIT_PROC(device, vkCmdSetAlphaToCoverageEnableEXT),
        KIT_PROC(device, vkCmdSetAlphaToOneEnableEXT), KIT_PROC(device, vkCmdSetLogicOpEnableEXT)}) {
    set(commands, VK_FALSE);
  }
  const VkSampleMask samples = 1;
  const VkBool32 blend = VK_TRUE;
  const VkColorComponentFlags channels = 0xF;
  const VkColorBlendEquationEXT add{VK_BLEND_FACTOR_ONE,  VK_BLEND_FACTOR_ONE,  VK_BLEND_OP_ADD,
                                    VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_ADD};
  KIT_PROC(device, vkCmdSetVertexInputEXT)(commands, 0, nullptr, 0, nullptr);
  KIT_PROC(device, vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
  KIT_PROC(device, vkCmdSetProvokingVertexModeEXT)(commands, VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT);
  KIT_PROC(device, vkCmdSetRasterizationSamplesEXT)(commands, VK_SAMPLE_COUNT_1_BIT);
  KIT_PROC(device, vkCmdSetSampleMaskEXT)(commands, VK_SAMPLE_COUNT_1_BIT, &samples);
  KIT_PROC(device, vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &blend);
  KIT_PROC(device, vkCmdSetColorBlendEquationEXT)(commands, 0, 1, &add);
  KIT_PROC(device, vkCmdSetColorWriteMaskEXT)(commands, 0, 1, &channels);
}

class ShaderObjects : public DeviceTest {
 protected:
  using OwnedShader = std::shared_ptr<VkShaderEXT_T>;

  void bind(VkCommandBuffer commands, VkShaderStageFlagBits stage, VkShaderEXT shader) {
    KIT_PROC(device(), vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
  }

  void bind(VkCommandBuffer commands, const kit::Shader& source) {
    const VkShaderCreateInfoEXT info{
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = source.stage,
        .nextStage = source.stage == VK_SHADER_STAGE_VERTEX_BIT ? VkShaderStageFlags{VK_SHADER_STAGE_FRAGMENT_BIT} : 0U,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = source.code.size() * 4,
        .pCode = source.code.data(),
        .pName = "main"};
    VkShaderEXT shader = VK_NULL_HANDLE;
    kit::check(KIT_PROC(device(), vkCreateShadersEXT)(device(), 1, &info, nullptr, &shader), "vkCreateShadersEXT");
    shaders_.emplace_back(
        shader, [this](VkShaderEXT made) { KIT_PROC(device(), vkDestroyShaderEXT)(device(), made, nullptr); });
    bind(commands, source.stage, shader);
  }

  // Sets all state, and binds all stages but the fragment shader.
  void prepare(VkCommandBuffer commands) {
    for (const auto unused :
         {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
          VK_SHADER_STAGE_GEOMETRY_BIT, VK_SHADER_STAGE_TASK_BIT_EXT, VK_SHADER_STAGE_MESH_BIT_EXT}) {
      bind(commands, unused, VK_NULL_HANDLE);
    }
    set_shader_object_state(device(), commands);
    bind(commands, fullscreen_vert());
  }

  void add_color(VkCommandBuffer commands, const std::string& color) {
    bind(commands, frag("layout(location = 0) out vec4 c; void main() { c = " + color + "; }"));
    vkCmdDraw(commands, 3, 1, 0, 0);
  }

 private:
  std::vector<OwnedShader> shaders_;
};

TEST_F(ShaderObjects, AreBoundOneStageAtATime) {
  REQUIRE_FEATURE(shader_object.shaderObject);
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  render(pass, [&](kit::Commands& commands) {
    prepare(commands);
    add_color(commands, "vec4(0.2, 0, 0, 1)");
    add_color(commands, "vec4(0.2, 0.6, 0, 1)");
  });
  EXPECT_TRUE(all_are(read(pass.color()), {102, 153, 0, 0}));
}

// Programs set all state, and do not test for null.
TEST_F(ShaderObjects, StateWhoseExtensionIsNotEnabledCanBeSwitchedOff) {
  REQUIRE_FEATURE(shader_object.shaderObject);
  GIVES_BAD_INPUT("state whose feature is not enabled");
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  render(pass, [&](kit::Commands& commands) {
    prepare(commands);
    add_color(commands, "vec4(0.2, 0, 0, 1)");
    for (const auto set :
         {KIT_PROC(device(), vkCmdSetSampleLocationsEnableEXT), KIT_PROC(device(), vkCmdSetLineStippleEnableEXT),
          KIT_PROC(device(), vkCmdSetDepthClipEnableEXT), KIT_PROC(device(), vkCmdSetCoverageModulationTableEnableNV),
          KIT_PROC(device(), vkCmdSetShadingRateImageEnableNV)}) {
      set(commands, VK_FALSE);
    }
    const float weight = 0;
    const VkViewportSwizzleNV identity = {
        VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_X_NV, VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_Y_NV,
        VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_Z_NV, VK_VIEWPORT_COORDINATE_SWIZZLE_POSITIVE_W_NV};
    KIT_PROC(device(), vkCmdSetConservativeRasterizationModeEXT)(commands,
                                                                 VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT);
    KIT_PROC(device(), vkCmdSetColorBlendAdvancedEXT)(commands, 0, 0, nullptr);
    KIT_PROC(device(), vkCmdSetViewportSwizzleNV)(commands, 0, 1, &identity);
    KIT_PROC(device(), vkCmdSetCoverageModulationModeNV)(commands, VK_COVERAGE_MODULATION_MODE_NONE_NV);
    KIT_PROC(device(), vkCmdSetCoverageModulationTableNV)(commands, 1, &weight);
    KIT_PROC(device(), vkCmdSetCoverageReductionModeNV)(commands, VK_COVERAGE_REDUCTION_MODE_MERGE_NV);
    add_color(commands, "vec4(0.2, 0.6, 0, 1)");
  });
  EXPECT_TRUE(all_are(read(pass.color()), {102, 153, 0, 0}));
}

}  // namespace

}  // namespace scoria::test
