// Untyped pointers, through the loader.
#include <numeric>

#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using UntypedPointers = DeviceTest;

constexpr uint32_t kOpTypePointer = 4417;
constexpr uint32_t kOpVariable = 4418;
constexpr uint32_t kOpAccessChain = 4419;
constexpr uint32_t kOpArrayLength = 4425;

TEST_F(UntypedPointers, EachInstructionBringsItsOwnViewOfTheBytes) {
  VkPhysicalDeviceShaderUntypedPointersFeaturesKHR features = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR};
  open({.extensions = {"VK_KHR_shader_untyped_pointers"}, .more_features = &features});
  ASSERT_TRUE(features.shaderUntypedPointers);
  std::vector<uint32_t> words(12);
  std::iota(words.begin(), words.end(), 0u);
  const kit::Buffer data = buffer(words);
  const AssembledKernel kernel = {
      .capabilities = "OpCapability !4473 OpExtension \"SPV_KHR_untyped_pointers\"",
      .interface = "%raw",
      .decorations = R"(OpDecorate %raw DescriptorSet 0 OpDecorate %raw Binding 0 OpDecorate %pairs ArrayStride 8
                        OpDecorate %Pairs Block OpMemberDecorate %Pairs 0 Offset 8)",
      .declarations = R"(
        %c8 = OpConstant %uint 8
        %pair = OpTypeVector %uint 2
        %pairs = OpTypeRuntimeArray %pair
        %Pairs = OpTypeStruct %pairs
        OpNoLine)" + raw_op(kOpTypePointer, 2) +
                      "%any_ptr !12" + raw_op(kOpVariable, 4) + "%any_ptr %raw !12 %Data",
      .body = raw_op(kOpAccessChain, 6) + "%any_ptr %word_6 %Pairs %raw %c0 %c2" + raw_op(kOpAccessChain, 6) +
              "%any_ptr %word_3 %Data %raw %c0 %c3" + raw_op(kOpAccessChain, 6) +
              "%any_ptr %word_8 %Data %raw %c0 %c8" + raw_op(kOpArrayLength, 5) + R"(%uint %length %Pairs %raw !0
        %six_seven = OpLoad %pair %word_6
        OpStore %raw %six_seven
        OpStore %word_6 %length
        OpCopyMemorySized %word_8 %word_3 %c8)"};
  dispatch(kernel.assemble(), {kit::storage(data)});
  EXPECT_EQ(data.to_vector<uint32_t>(), (std::vector<uint32_t>{6, 7, 2, 3, 4, 5, 5, 7, 3, 4, 10, 11}));
}

}  // namespace
}  // namespace scoria::test
