// Cooperative matrices, through the loader. subgroup_size_test.cpp runs these at each subgroup size.
#include <numeric>

#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

class CooperativeMatrix : public DeviceTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME}, .more_features = &features_});
  }

  // A workgroup of one subgroup.
  std::string modes() {
    VkPhysicalDeviceSubgroupProperties subgroup{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroup};
    vkGetPhysicalDeviceProperties2(device().physical(), &properties);
    return "OpExecutionMode %main LocalSize " + std::to_string(subgroup.subgroupSize) + " 1 1";
  }

 private:
  VkPhysicalDeviceCooperativeMatrixFeaturesKHR features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR};
};

constexpr uint32_t kOpType = 4456;
constexpr uint32_t kOpLoad = 4457;
constexpr uint32_t kOpStore = 4458;
constexpr uint32_t kOpMulAdd = 4459;

// A is in rows of 20 words from word 0, B in columns of 16 from word 320, and the result in rows of 16 from word 576.
TEST_F(CooperativeMatrix, AProductOfRowsAndColumnsMatchesTheScalarSum) {
  std::vector<float> values(832);
  for (size_t i = 0; i < 576; ++i) values[i] = static_cast<float>(i * 37 % 23) - 11;
  const kit::Buffer data = buffer(values);
  const AssembledKernel kernel = {.capabilities = "OpCapability !6022 OpExtension \"SPV_KHR_cooperative_matrix\"",
                                  .modes = modes(),
                                  .declarations = R"(
        %c16 = OpConstant %uint 16
        %c20 = OpConstant %uint 20
        %c320 = OpConstant %uint 320
        %c576 = OpConstant %uint 576
        %half = OpConstant %float 0.5)" + raw_op(kOpType, 6) +
                                                  "%A %float %c3 %c16 %c16 %c0" + raw_op(kOpType, 6) +
                                                  "%B %float %c3 %c16 %c16 %c1" + raw_op(kOpType, 6) +
                                                  "%C %float %c3 %c16 %c16 %c2",
                                  .body = R"(
        %at_a = OpAccessChain %word_ptr %data %c0 %c0
        %at_b = OpAccessChain %word_ptr %data %c0 %c320
        %at_c = OpAccessChain %word_ptr %data %c0 %c576
        %c = OpCompositeConstruct %C %half
        OpNoLine)" + raw_op(kOpLoad, 5) + "%A %a %at_a %c0 %c20" +
                                          raw_op(kOpLoad, 5) + "%B %b %at_b %c1 %c16" + raw_op(kOpMulAdd, 5) +
                                          "%C %sum %a %b %c\n%negated = OpFNegate %C %sum" + raw_op(kOpStore, 4) +
                                          "%at_c %negated %c0 %c16"};
  dispatch(kernel.assemble(), {kit::storage(data)});

  for (size_t i = 0; i < 256; ++i) {
    float sum = 0.5f;
    for (size_t k = 0; k < 16; ++k) sum += values[i / 16 * 20 + k] * values[320 + i % 16 * 16 + k];
    values[576 + i] = -sum;
  }
  EXPECT_EQ(data.to_vector<float>(), values);
}

TEST_F(CooperativeMatrix, ATranspositionMayChangeTheType) {
  GIVES_BAD_INPUT("glslang's form of a transposition with a conversion");
  std::vector<int32_t> numbers(512);
  std::iota(numbers.begin(), numbers.end(), -100);
  const kit::Buffer data = buffer(numbers);
  dispatch(recent_glsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    #extension GL_KHR_cooperative_matrix : require
    #extension GL_NV_cooperative_matrix2 : require
    #extension GL_KHR_memory_scope_semantics : require
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Data { int numbers[256]; float turned[256]; };
    void main() {
      coopmat<int, gl_ScopeSubgroup, 16, 16, gl_MatrixUseAccumulator> a;
      coopmat<float, gl_ScopeSubgroup, 16, 16, gl_MatrixUseB> b;
      coopMatLoad(a, numbers, 0, 16, gl_CooperativeMatrixLayoutRowMajor);
      coopMatTransposeNV(b, a);
      coopMatStore(b, turned, 0, 16, gl_CooperativeMatrixLayoutRowMajor);
    })"),
           {kit::storage(data)});
  for (size_t i = 0; i < 256; ++i)
    ASSERT_EQ(data.as<float>()[256 + i], static_cast<float>(numbers[i % 16 * 16 + i / 16])) << i;
}

TEST_F(CooperativeMatrix, ItsRowsRunThroughTheVectorsOfASharedArray) {
  std::vector<uint32_t> words(256);
  std::iota(words.begin(), words.end(), 0u);
  const kit::Buffer data = buffer(words);
  const AssembledKernel kernel = {.capabilities = "OpCapability !6022 OpExtension \"SPV_KHR_cooperative_matrix\"",
                                  .interface = "%tile",
                                  .modes = modes(),
                                  .declarations = R"(
        %c4 = OpConstant %uint 4
        %c16 = OpConstant %uint 16
        %c64 = OpConstant %uint 64
        %shared_memory = OpConstant %uint 0x6108
        %uvec4 = OpTypeVector %uint 4
        %Tile = OpTypeArray %uvec4 %c64
        %tile_ptr = OpTypePointer Workgroup %Tile
        %vector_ptr = OpTypePointer Workgroup %uvec4
        %component_ptr = OpTypePointer Workgroup %uint
        %tile = OpVariable %tile_ptr Workgroup
        OpNoLine)" + raw_op(kOpType, 6) + "%C %uint %c3 %c16 %c16 %c2",
                                  .body = R"(
        %first = OpAccessChain %word_ptr %data %c0 %c0
        %start = OpAccessChain %vector_ptr %tile %c0
        %eighteenth = OpAccessChain %component_ptr %tile %c4 %c2
        OpNoLine)" + raw_op(kOpLoad, 5) + "%C %matrix %first %c0 %c16" +
                                          raw_op(kOpStore, 6) + R"(%start %matrix %c0 %c4 !0x28 %c2
        OpControlBarrier %c2 %c2 %shared_memory
        %value = OpLoad %uint %eighteenth NonPrivatePointer
        OpStore %first %value)"};
  dispatch(kernel.assemble(), {kit::storage(data)});
  EXPECT_EQ(data.as<uint32_t>()[0], 18u);
}

}  // namespace
}  // namespace scoria::test
