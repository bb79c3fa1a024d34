// Execution modes for denormals and rounding, through the loader.
#include <bit>

#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

class FloatControls : public DeviceTest {
 protected:
  // The bits of %result, which `code` computes from the floats %a and %b.
  uint32_t compute(const std::string& mode, const std::string& code, float a, float b) {
    const kit::Buffer data = buffer(std::vector{a, b});
    const AssembledKernel kernel = {.capabilities = "OpCapability " + mode,
                                    .modes =
                                        "OpExecutionMode %main LocalSize 1 1 1 OpExecutionMode %main " + mode + " 32",
                                    .declarations = "%nan = OpConstant %float 0x1.8p+128 %two = OpConstant %float 2",
                                    .body = R"(
      %first = OpAccessChain %word_ptr %data %c0 %c0
      %second = OpAccessChain %word_ptr %data %c0 %c1
      %a_bits = OpLoad %uint %first
      %b_bits = OpLoad %uint %second
      %a = OpBitcast %float %a_bits
      %b = OpBitcast %float %b_bits
      )" + code + R"(
      %bits = OpBitcast %uint %result
      OpStore %first %bits)"};
    dispatch(kernel.assemble(), {kit::storage(data)});
    return data.as<uint32_t>()[0];
  }

  static uint32_t bits(float value) { return std::bit_cast<uint32_t>(value); }
};

TEST_F(FloatControls, OnlyTheFlushingModeTurnsADenormalResultIntoASignedZero) {
  const std::string product = "%result = OpFMul %float %a %b";
  EXPECT_EQ(compute("DenormPreserve", product, -0x1p-100f, 0x1p-30f), bits(-0x1p-130f));
  EXPECT_EQ(compute("DenormFlushToZero", product, -0x1p-100f, 0x1p-30f), bits(-0.0f));
  EXPECT_EQ(compute("DenormFlushToZero", product, 0x1p-100f, 0x1p-26f), bits(0x1p-126f));
  EXPECT_EQ(compute("DenormFlushToZero", "%result = OpExtInst %float %glsl FAbs %a", -0x1p-130f, 0), 0u);
}

TEST_F(FloatControls, HalfPrecisionDegreesUseAHalfPrecisionConstant) {
  const kit::Buffer data = buffer(std::vector<uint32_t>{0x03f0});
  dispatch(comp(R"(#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
    layout(binding = 0) buffer Data { uint word; };
    void main() { word = packFloat2x16(degrees(unpackFloat2x16(word))); })"),
           {kit::storage(data)});
  // 1008 * 2^-24 * 57.28125 is 1804.36 * 2^-19. With the exact constant it would round to 1805.
  EXPECT_EQ(data.as<uint32_t>()[0], 0x1b0cu);
}

TEST_F(FloatControls, TheRoundingModeDecidesTheLastPlace) {
  const std::string difference = "%result = OpFSub %float %a %b";
  EXPECT_EQ(compute("RoundingModeRTE", difference, 1, 0x1p-100f), bits(1));
  EXPECT_EQ(compute("RoundingModeRTZ", difference, 1, 0x1p-100f), bits(1) - 1);
}

TEST_F(FloatControls, NMaxOfTwoConstantsPrefersTheNumber) {
  EXPECT_EQ(compute("DenormPreserve", "%result = OpExtInst %float %glsl NMax %two %nan", 0, 0), bits(2));
  EXPECT_EQ(compute("DenormPreserve", "%result = OpExtInst %float %glsl NMax %nan %two", 0, 0), bits(2));
}

TEST_F(FloatControls, AtomicSumsAreFlushedAndLoseNoUpdate) {
  VkPhysicalDeviceShaderAtomicFloatFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT};
  open({.extensions = {VK_EXT_SHADER_ATOMIC_FLOAT_EXTENSION_NAME}, .more_features = &features});
  const kit::Buffer sums = buffer(std::vector{0.0f, 0.0f});
  const AssembledKernel kernel = {
      .capabilities = R"(OpCapability DenormFlushToZero OpCapability AtomicFloat32AddEXT
                         OpExtension "SPV_EXT_shader_atomic_float_add")",
      .interface = "%sums",
      .modes = "OpExecutionMode %main LocalSize 20 1 1 OpExecutionMode %main DenormFlushToZero 32",
      .decorations = R"(OpDecorate %Sums Block OpMemberDecorate %Sums 0 Offset 0 OpMemberDecorate %Sums 1 Offset 4
                        OpDecorate %sums DescriptorSet 0 OpDecorate %sums Binding 0)",
      .declarations = R"(
        %Sums = OpTypeStruct %float %float
        %sums_ptr = OpTypePointer StorageBuffer %Sums
        %float_ptr = OpTypePointer StorageBuffer %float
        %sums = OpVariable %sums_ptr StorageBuffer
        %queue_family = OpConstant %uint 5
        %tiny = OpConstant %float 0x1p-140
        %one = OpConstant %float 1)",
      .body = R"(
        %first = OpAccessChain %float_ptr %sums %c0
        %second = OpAccessChain %float_ptr %sums %c1
        %old_first = OpAtomicFAddEXT %float %first %queue_family %c0 %tiny
        %old_second = OpAtomicFAddEXT %float %second %queue_family %c0 %one)"};
  dispatch(kernel.assemble(), {kit::storage(sums)}, 50);
  EXPECT_EQ(sums.to_vector<uint32_t>(), (std::vector{0u, bits(1000)}));
}

}  // namespace
}  // namespace scoria::test
