// Compute shaders in SPIR-V assembly, for instructions that the GLSL compiler does not know.
#pragma once

#include <string>

#include "tests/support/shaders.h"

namespace scoria::test {

// The parts of a module. It has the types %uint and %float, the constants %c0 to %c3, and in binding 0 the array of
// words %data, whose elements are %word_ptr.
struct AssembledKernel {
  std::string capabilities{};  // and extensions
  std::string interface{};
  std::string modes = "OpExecutionMode %main LocalSize 1 1 1";
  std::string decorations{};
  std::string declarations{};
  std::string body{};

  kit::Shader assemble() const {
    return spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, "OpCapability Shader\nOpCapability VulkanMemoryModel\n" +
                                                           capabilities + R"(
      %glsl = OpExtInstImport "GLSL.std.450"
      OpMemoryModel Logical Vulkan
      OpEntryPoint GLCompute %main "main" %data )" + interface +
                                                           "\n" + modes + R"(
      OpDecorate %words ArrayStride 4
      OpDecorate %Data Block
      OpMemberDecorate %Data 0 Offset 0
      OpDecorate %data DescriptorSet 0
      OpDecorate %data Binding 0
      )" + decorations + R"(
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %uint = OpTypeInt 32 0
      %float = OpTypeFloat 32
      %words = OpTypeRuntimeArray %uint
      %Data = OpTypeStruct %words
      %data_ptr = OpTypePointer StorageBuffer %Data
      %word_ptr = OpTypePointer StorageBuffer %uint
      %data = OpVariable %data_ptr StorageBuffer
      %c0 = OpConstant %uint 0
      %c1 = OpConstant %uint 1
      %c2 = OpConstant %uint 2
      %c3 = OpConstant %uint 3
      )" + declarations + R"(
      %main = OpFunction %void None %function
      %entry = OpLabel
      )" + body + R"(
      OpReturn
      OpFunctionEnd)");
  }
};

// The first word of an instruction that the assembler may not know. It must follow one with fixed operands.
inline std::string raw_op(uint32_t opcode, uint32_t operands) {
  return "\n!" + std::to_string((operands + 1) << 16 | opcode) + " ";
}

}  // namespace scoria::test
