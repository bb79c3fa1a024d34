// Exact fused products, bfloat16, partitioned subgroups and the functions of cooperative matrices, through the loader.
#include <cmath>

#include "examples/kit/random.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

template <class Features>
class ExtensionKernel : public DeviceTest {
 protected:
  void enable(const std::vector<const char*>& extensions, VkStructureType type, void* more = nullptr) {
    features_ = {type, more};
    open({.extensions = extensions, .more_features = &features_});
  }

  template <class T>
  std::vector<T> transformed(const std::vector<T>& values, const kit::Shader& shader) {
    const kit::Buffer data = buffer(values);
    dispatch(shader, {kit::storage(data)});
    return data.to_vector<T>();
  }

  static kit::Shader kernel(std::string_view source) { return recent_glsl(VK_SHADER_STAGE_COMPUTE_BIT, source); }

  uint32_t subgroup_size() {
    VkPhysicalDeviceSubgroupProperties subgroup{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroup};
    vkGetPhysicalDeviceProperties2(device().physical(), &properties);
    return subgroup.subgroupSize;
  }

 private:
  Features features_{};
};

using FusedProduct = ExtensionKernel<VkPhysicalDeviceShaderFmaFeaturesKHR>;

TEST_F(FusedProduct, IsRoundedOnceEvenWhereContractionIsForbidden) {
  enable({VK_KHR_SHADER_FMA_EXTENSION_NAME}, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_FMA_FEATURES_KHR);
  const kit::Shader shader = recent_spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    OpCapability Shader OpCapability FMAKHR OpExtension "SPV_KHR_fma"
    OpMemoryModel Logical GLSL450 OpEntryPoint GLCompute %main "main" %data OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %Data Block OpMemberDecorate %Data 0 Offset 0 OpDecorate %data DescriptorSet 0 OpDecorate %data Binding 0
    OpDecorate %error NoContraction OpDecorate %square NoContraction
    %void = OpTypeVoid %function = OpTypeFunction %void %float = OpTypeFloat 32 %uint = OpTypeInt 32 0
    %zero = OpConstant %uint 0 %Data = OpTypeStruct %float
    %data_ptr = OpTypePointer StorageBuffer %Data %float_ptr = OpTypePointer StorageBuffer %float
    %data = OpVariable %data_ptr StorageBuffer
    %main = OpFunction %void None %function %entry = OpLabel
    %at = OpAccessChain %float_ptr %data %zero %x = OpLoad %float %at
    %square = OpFMul %float %x %x %negated = OpFNegate %float %square
    %error = OpFmaKHR %float %x %x %negated OpStore %at %error
    OpReturn OpFunctionEnd)");
  EXPECT_EQ(transformed<float>({1 + 0x1p-15F}, shader)[0], 0x1p-30F);
}

using Bfloat = ExtensionKernel<VkPhysicalDeviceShaderBfloat16FeaturesKHR>;

TEST_F(Bfloat, ConversionsRoundToNearestEvenAndKeepTheRange) {
  enable({VK_KHR_SHADER_BFLOAT16_EXTENSION_NAME}, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_BFLOAT16_FEATURES_KHR);
  const std::vector<float> found = transformed<float>({0x1.01p0F, 0x1.03p0F, 0x1.0101p100F, -0x1.ffp127F}, kernel(R"(
    #extension GL_EXT_bfloat16 : require
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Data { float values[]; };
    void main() { values[gl_LocalInvocationIndex] = float(bfloat16_t(values[gl_LocalInvocationIndex])); })"));
  EXPECT_EQ(found, (std::vector<float>{1, 0x1.04p0F, 0x1.02p100F, -INFINITY}));
}

using Partitions = ExtensionKernel<VkPhysicalDeviceShaderSubgroupPartitionedFeaturesEXT>;

TEST_F(Partitions, EachSetOfEqualValuesIsSummedApart) {
  enable({VK_EXT_SHADER_SUBGROUP_PARTITIONED_EXTENSION_NAME, VK_NV_SHADER_SUBGROUP_PARTITIONED_EXTENSION_NAME},
         VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_SUBGROUP_PARTITIONED_FEATURES_EXT);
  kit::Random random(5);
  std::vector<Uint4> keys(64);
  for (Uint4& key : keys) key[0] = random.below(4);
  const std::vector<Uint4> found = transformed(keys, comp(R"(
    #extension GL_NV_shader_subgroup_partitioned : require
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Data { uvec4 rows[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      if (rows[i].x == 0) return;
      uvec4 peers = subgroupPartitionNV(rows[i].x);
      rows[i].yzw = uvec3(subgroupPartitionedAddNV(i, peers), subgroupPartitionedInclusiveAddNV(i, peers),
                          subgroupPartitionedExclusiveAddNV(i, peers));
    })"));
  const uint32_t size = subgroup_size();
  for (uint32_t i = 0; i < 64; ++i) {
    Uint4 expected = keys[i];
    for (uint32_t j = i - i % size; keys[i][0] != 0 && j < i - i % size + size; ++j) {
      if (keys[j] != keys[i]) continue;
      expected = {keys[i][0], expected[1] + j, expected[2] + (j <= i ? j : 0), expected[3] + (j < i ? j : 0)};
    }
    EXPECT_EQ(found[i], expected) << i;
  }
}

class MatrixFunctions : public ExtensionKernel<VkPhysicalDeviceCooperativeMatrix2FeaturesNV> {
 protected:
  VkPhysicalDeviceCooperativeMatrixFeaturesKHR matrices_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR};
};

TEST_F(MatrixFunctions, RowsAreReducedAndElementsMappedInAMatrixOfAnotherSize) {
  enable({VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME, VK_NV_COOPERATIVE_MATRIX_2_EXTENSION_NAME},
         VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_2_FEATURES_NV, &matrices_);
  std::vector<float> values(size_t{16} * 32);
  for (size_t i = 0; i < values.size(); ++i) values[i] = static_cast<float>(i * 37 % 23);
  kit::Shader shader = kernel(R"(
    #extension GL_KHR_memory_scope_semantics : require
    #extension GL_KHR_cooperative_matrix : require
    #extension GL_NV_cooperative_matrix2 : require
    layout(local_size_x_id = 0) in;
    layout(binding = 0) buffer Data { float values[]; };
    float add(const in float a, const in float b) { return a + b; }
    float mark(const in uint row, const in uint column, const in float value) { return value + 1000 * column - row; }
    void main() {
      coopmat<float, gl_ScopeSubgroup, 16, 32, gl_MatrixUseAccumulator> given, sums, marked;
      coopMatLoad(given, values, 0, 32, gl_CooperativeMatrixLayoutRowMajor);
      coopMatReduceNV(sums, given, gl_CooperativeMatrixReduceRowNV, add);
      coopMatPerElementNV(marked, sums, mark);
      coopMatStore(marked, values, 0, 32, gl_CooperativeMatrixLayoutRowMajor);
    })");
  shader.constants = {subgroup_size()};
  const kit::Pixels<float> found = {32, 16, transformed(values, shader)};
  EXPECT_TRUE(matches(found, [&](uint32_t column, uint32_t row) {
    float sum = static_cast<float>(1000 * column) - static_cast<float>(row);
    for (uint32_t i = 0; i < 32; ++i) sum += values[row * 32 + i];
    return sum;
  }));
}

using NarrowInterface = DeviceTest;

TEST_F(NarrowInterface, SixteenBitValuesPassBetweenStages) {
  REQUIRE_FEATURE(v11.storageInputOutput16);
  const std::string types = "#extension GL_EXT_shader_explicit_arithmetic_types : require\n";
  const kit::Pass pass = make_pass({.width = 4, .height = 1, .color = VK_FORMAT_R32G32B32A32_SFLOAT});
  draw(pass,
       {.shaders = {vert(types + R"(
         layout(location = 0) out float16_t ramp;
         layout(location = 1) flat out i16vec2 numbers;
         void main() {
           gl_Position = vec4(vec2(gl_VertexIndex == 1, gl_VertexIndex == 2) * 4 - 1, 0, 1);
           ramp = float16_t(gl_Position.x);
           numbers = i16vec2(-300, 32767);
         })"),
                    frag(types + R"(
         layout(location = 0) in float16_t ramp;
         layout(location = 1) flat in i16vec2 numbers;
         layout(location = 0) out f16vec4 color;
         void main() { color = f16vec4(ramp, numbers.x, numbers.y - 32760, 1); })")}},
       3);
  EXPECT_TRUE(matches(read<Float4>(pass.color()),
                      [](uint32_t x, uint32_t) { return Float4{static_cast<float>(x) / 2 - 0.75F, -300, 7, 1}; }));
}

}  // namespace
}  // namespace scoria::test
