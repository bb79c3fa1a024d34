#include <gmock/gmock.h>

#include <random>
#include <regex>

#include "shader_jit/ir/analysis.h"
#include "shader_jit/ir/limits.h"
#include "shader_jit/ir/print.h"
#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/shader_jit/front/lowered.h"

namespace scoria::test {
namespace {

using ir::Op;

// On Windows, GoogleTest's own expressions know neither classes nor groups.
MATCHER_P(Finds, pattern, "") { return std::regex_search(arg, std::regex(pattern)); }
using ::testing::HasSubstr;
namespace slot = jit::slot;

// `functions` must define %main.
kit::Shader assembled(const std::string& functions) {
  return spirv_assembly(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main"
    OpExecutionMode %main LocalSize 1 1 1
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %bool = OpTypeBool
    %int = OpTypeInt 32 1
    %float = OpTypeFloat 32
    %one = OpConstant %int 1
    %pointer = OpTypePointer Private %bool
    %flag = OpVariable %pointer Private
  )" + functions);
}

std::string function(const std::string& name, const std::string& body) {
  return name + " = OpFunction %void None %signature\n" + name + "_entry = OpLabel\n" + body +
         "\nOpReturn\nOpFunctionEnd\n";
}

TEST(Lowering, AnErrorNamesTheStageAndTheInstruction) {
  const std::string message = refusal(assembled(function("%main", "%sum = OpFAdd %float %one %one")));
  EXPECT_THAT(message, Finds("^compute shader: `%[0-9]+ = OpFAdd %float [^`]*` at word [0-9]+: "));
  EXPECT_THAT(message, ::testing::EndsWith("an operand has the wrong type"));
}

TEST(Lowering, RefusesAWorkgroupSizeOnAFragmentShader) {
  EXPECT_THAT(refusal(spirv_assembly(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint Fragment %main "main"
    OpExecutionMode %main LocalSize 40 1 1
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
  )" + function("%main", ""))),
              HasSubstr("no workgroups"));
}

TEST(Lowering, RefusesACapabilityExtensionOrModeByItsName) {
  const auto with = [](const std::string& capabilities, const std::string& modes = "") {
    return refusal(
        AssembledKernel{.capabilities = capabilities, .modes = "OpExecutionMode %main LocalSize 1 1 1\n" + modes}
            .assemble());
  };
  EXPECT_THAT(with("OpCapability Kernel"), HasSubstr("the capability Kernel"));
  EXPECT_THAT(with("OpCapability !77777"), HasSubstr("the capability 77777"));
  EXPECT_THAT(with("OpExtension \"SPV_AMD_gcn_shader\""), HasSubstr("the extension SPV_AMD_gcn_shader"));
  EXPECT_THAT(with("", "OpExecutionMode %main SubgroupSize 8"), HasSubstr("the execution mode SubgroupSize"));
  EXPECT_EQ(with("OpExtension \"SPV_GOOGLE_user_type\""), "accepted");
}

TEST(Lowering, AnotherEntryPointMayNeedWhatIsNotSupported) {
  const AssembledKernel module{.capabilities = "OpCapability SparseResidency",
                               .interface = "\nOpEntryPoint GLCompute %main \"other\""};
  EXPECT_EQ(refusal(module.assemble()), "accepted");
}

TEST(Lowering, TheCopyOrFillOfALargeStructBecomesLoops) {
  const std::string declarations = R"(
    struct Large { float words[5000]; vec3 vectors[1000]; int last; };
    layout(binding = 3) buffer Source { Large source; };
    layout(binding = 4) buffer Target { Large targets[]; };)";
  for (const char* body :
       {"targets[i] = source;", "Large copy = targets[0]; targets[u.n] = copy;", "Large copy; targets[i] = copy;"}) {
    EXPECT_LE(count_of(lowered(kernel(body, declarations)), ir::Op::Store), 8u) << body;
  }
}

TEST(Lowering, RefusesRecursion) {
  EXPECT_THAT(refusal(assembled(function("%main", "%r = OpFunctionCall %void %main"))), HasSubstr("recursive"));
}

TEST(Lowering, RefusesALoopWithTwoEntries) {
  EXPECT_THAT(refusal(assembled(function("%main", R"(
    %c = OpLoad %bool %flag
    OpBranchConditional %c %a %b
    %a = OpLabel
    OpBranch %b
    %b = OpLabel
    OpBranchConditional %c %a %end
    %end = OpLabel)"))),
              HasSubstr("unstructured"));
}

TEST(Lowering, RefusesInliningThatGrowsWithoutBound) {
  std::string functions = function("%f0", "");
  for (int i = 1; i <= 60; ++i) {
    const std::string call = " = OpFunctionCall %void %f" + std::to_string(i - 1) + "\n";
    const std::string number = std::to_string(i);
    functions += function(i == 60 ? "%main" : "%f" + number, "%a" + number + call + "%b" + number + call);
  }
  EXPECT_THAT(refusal(assembled(functions)), Finds("too (complex|many instructions)"));
}

TEST(Lowering, AcceptsTheNestingThatSpirvAllowsAndRefusesFarMore) {
  const auto nested = [](uint32_t depth) {
    std::string body = "%c = OpLoad %bool %flag\n";
    for (uint32_t i = 0; i < depth; ++i) {
      const std::string n = std::to_string(i);
      body +=
          "OpSelectionMerge %m" + n + " None\nOpBranchConditional %c %t" + n + " %m" + n + "\n%t" + n + " = OpLabel\n";
    }
    for (uint32_t i = depth; i-- > 0;)
      body += "OpBranch %m" + std::to_string(i) + "\n%m" + std::to_string(i) + " = OpLabel\n";
    return assembled(function("%main", body));
  };
  EXPECT_EQ(refusal(nested(1023)), "accepted");
  EXPECT_THAT(refusal(nested(2 * ir::kMaxNesting)), HasSubstr("nested too deeply"));
}

TEST(Lowering, SpecialisationConstantsSizeArraysAndWorkgroups) {
  const kit::Shader source = comp(R"(
    layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const int kCount = 1;
    shared float values[2 * kCount + 1];
    void main() { values[gl_LocalInvocationIndex] = 1; })");
  const uint32_t data[] = {24, 10};
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo info = {2, entries, sizeof data, data};
  const ir::Shader shader = spirv::lower(source.code, {.stage = source.stage, .specialization = &info});
  EXPECT_EQ(shader.reflection.workgroup_size[0], 24u);
  EXPECT_EQ(shader.reflection.shared_bytes, 84u);
}

TEST(Lowering, WideComponentsTakeTwoSlotsAndSpillIntoTheNextLocation) {
  const ir::Shader shader = lowered(vert(R"(
    layout(location = 1, xfb_buffer = 2, xfb_offset = 8, xfb_stride = 64) out Block { dvec3 wide; float after; };
    void main() { wide = dvec3(1); after = 2; })"));
  ir::SlotSet expected;
  expected.add(slot::kGeneric + 4, 6);
  expected.add(slot::kGeneric + 12);
  EXPECT_EQ(shader.reflection.outputs_written[0], expected);
  ASSERT_EQ(shader.reflection.xfb_outputs.size(), 7u);
  EXPECT_EQ(shader.reflection.xfb_outputs.back().offset, 32u);
  EXPECT_EQ(shader.reflection.xfb_strides[2], 64u);
}

TEST(Lowering, AVertexCarriesOutputsThatAreWrittenLaterInTheText) {
  const ir::Shader shader = lowered(geom(R"(
    layout(points) in;
    layout(points, max_vertices = 8) out;
    layout(location = 0) out int late;
    void main() { for (int i = 0; i < gl_PrimitiveIDIn; ++i) { if (i > 0) EmitVertex(); late = i; } })"));
  EXPECT_TRUE(shader.reflection.outputs_written[0].has(slot::kGeneric));
  EXPECT_FALSE(shader.reflection.outputs_written[0].has(slot::kPointSize));
}

TEST(Lowering, KeepsSourceLines) {
  const ir::Shader shader = lowered(spirv_assembly(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint Fragment %main "main"
    %file = OpString "lamp.frag"
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %main = OpFunction %void None %signature
    %entry = OpLabel
    OpLine %file 12 0
    OpKill
    OpFunctionEnd)"));
  const ir::SourceLine line = shader.lines.at(shader[all_of(shader, Op::Demote).at(0)].line);
  EXPECT_EQ(shader.files.at(line.file), "lamp.frag");
  EXPECT_EQ(line.line, 12u);
}

std::vector<kit::Shader> mutation_seeds() {
  return {kernel(R"(
    int a[20];
    for (int k = 0; k < u.n; ++k) {
      switch (ints[k]) { case 0: a[k] = 1; case 1: continue; case 2: return; default: a[i] += atomicAdd(total, k); }
      if (a[k] > 3) break;
    }
    barrier();
    floats[i] = determinant(mat3(floats[1])) + pow(float(a[i]), u.scale) + floats.length();)",
                 "shared int total;"),
          frag(R"(
    layout(binding = 0) uniform sampler2DArray maps[2];
    layout(binding = 1, r32ui) uniform uimage2D counts;
    layout(location = 0) in vec3 uv[2];
    layout(location = 2) flat in int which;
    layout(location = 0) out vec4 color;
    void main() {
      if (dFdx(uv[which].x) > 1) discard;
      color = texture(maps[which], uv[0]) + textureGatherOffset(maps[0], uv[1], ivec2(which));
      color[which] += imageAtomicAdd(counts, ivec2(gl_FragCoord.xy), 1u) + interpolateAtSample(uv[0], which).x;
    })"),
          tesc(R"(
    layout(vertices = 3) out;
    layout(location = 0) in dvec3 wide[];
    layout(location = 0) patch out float sums[3];
    void main() {
      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
      sums[gl_InvocationID] = float(wide[1].z);
      barrier();
      gl_TessLevelOuter[gl_InvocationID] = sums[0];
    })")};
}

TEST(Lowering, DamagedModulesGiveAnErrorOrValidIr) {
  std::mt19937 random(1);
  size_t accepted = 0;
  size_t refused = 0;
  for (const kit::Shader& seed : mutation_seeds()) {
    ASSERT_EQ(refusal(seed), "accepted");
    for (int round = 0; round < 3000; ++round) {
      std::vector<uint32_t> code = seed.code;
      uint32_t& word = code[random() % code.size()];
      switch (random() % 5) {
        case 0:
          word = random() % seed.code[3];
          break;
        case 1:
          word += random() % 5 - 2;
          break;
        case 2:
          word ^= 1u << (random() % 32);
          break;
        case 3:
          word = (word & 0xffff0000) | (random() % 400);
          break;
        default:
          code.resize(random() % code.size());
      }
      try {
        const ir::Shader shader = spirv::lower(code, {.stage = seed.stage});
        ASSERT_EQ(IrRules(shader).violation(), "") << ir::print(shader);
        ASSERT_EQ(ir::analyse(shader, {}).size(), shader.insts.size());
        ++accepted;
      } catch (const Error& error) {
        ASSERT_THAT(error.what(), Finds("^[a-z ]+ shader: [^\n]+$"));
        ++refused;
      }
    }
  }
  EXPECT_GT(accepted, 500u);
  EXPECT_GT(refused, 500u);
}

}  // namespace
}  // namespace scoria::test
