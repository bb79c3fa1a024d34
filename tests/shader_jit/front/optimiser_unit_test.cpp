#include "shader_jit/ir/analysis.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/ir/print.h"
#include "tests/shader_jit/front/lowered.h"

namespace scoria::test {
namespace {

using ir::Op;
using ir::Shape;

std::vector<ir::ValueInfo> analyse_kernel(const ir::Shader& shader) {
  ir::StageShapes stage;
  stage[ir::Builtin::WorkgroupIdX].shape = stage[ir::Builtin::SubgroupId].shape = Shape::Uniform;
  stage[ir::Builtin::SubgroupInvocation] = {.shape = Shape::Linear, .stride = 1};
  return ir::analyse(shader, stage);
}

ir::Value stored_value(const ir::Shader& shader) { return shader.arg(all_of(shader, Op::Store).at(0), 2); }

TEST(Optimiser, FoldsThroughCallsVariablesAndLoops) {
  const ir::Shader shader =
      lowered(kernel("int a[4]; for (int k = 0; k < 4; ++k) a[k] = square(k); ints[i] = a[3] + a[2];",
                     "int square(int x) { if (x < 0) return 0; return x * x; }"));
  ASSERT_TRUE(shader.is_constant(stored_value(shader)));
  EXPECT_EQ(shader[stored_value(shader)].imm, 13u);
  EXPECT_EQ(count_of(shader, Op::Loop) + count_of(shader, Op::Block) + count_of(shader, Op::If), 0u);
}

TEST(Optimiser, SmallBranchesBecomeSelects) {
  const ir::Shader shader = lowered(kernel("int x = ints[i]; if (x > 3) x += 7; else x *= 5; ints[i] = x;"));
  EXPECT_EQ(count_of(shader, Op::If), 0u);
  EXPECT_EQ(shader[stored_value(shader)].op, Op::Select);
}

TEST(Optimiser, EarlyReturnsAndContinuesNeedNoBreak) {
  const ir::Shader shader = lowered(
      kernel("if (i > u.n) return; for (int k = 0; k < u.n; ++k) { if (ints[k] == 0) continue; floats[k] = 1; }"));
  EXPECT_EQ(count_of(shader, Op::Break), 1u) << ir::print(shader);
}

TEST(Optimiser, PlacesDynamicallyIndexedVariablesBySize) {
  const ir::Shader small = lowered(kernel("vec4 v = vec4(floats[i]); v[u.n] = 2; floats[i] = v[ints[i]];"));
  EXPECT_EQ(small.private_bytes, 0u);
  const ir::Shader large = lowered(kernel("int a[50]; a[u.n] = i; ints[i] = a[ints[i]];"));
  EXPECT_EQ(large.private_bytes, 200u);
  const ir::Shader table = lowered(kernel("const int a[6] = int[](9, 8, 7, 6, 5, 4); ints[i] = a[i] + a[u.n];"));
  EXPECT_EQ(table.private_bytes, 0u);
  ASSERT_EQ(table.constant_data.size(), 24u);
  EXPECT_EQ(table.constant_data[20], 4);
}

TEST(Optimiser, FusesUnlessPrecise) {
  EXPECT_EQ(count_of(lowered(kernel("float x = floats[i] * u.scale; floats[i] = x + 1;")), Op::Fma), 1u);
  EXPECT_EQ(count_of(lowered(kernel("precise float x = floats[i] * u.scale + 1; floats[i] = x;")), Op::Fma), 0u);
  EXPECT_EQ(count_of(lowered(kernel("float x = floats[i] * u.scale; floats[i] = x - floor(x);")), Op::Fma), 0u);
}

TEST(Optimiser, PreciseKeepsSignedZerosAndInfinities) {
  const auto folded = [](const std::string& value) {
    const ir::Shader shader =
        lowered(kernel("float zero = 0, big = 1e38; precise float x = " + value + "; floats[i] = x;"));
    EXPECT_TRUE(shader.is_constant(stored_value(shader)));
    return shader[stored_value(shader)].imm;
  };
  EXPECT_EQ(folded("-zero + zero"), 0u);
  EXPECT_GT(folded("big * big * zero") & 0x7fffffff, 0x7f800000u);
  EXPECT_EQ(count_of(lowered(kernel("precise float x = floats[i] + 0; floats[i] = x;")), Op::FAdd), 1u);
  EXPECT_EQ(count_of(lowered(kernel("floats[i] += 0;")), Op::FAdd), 0u);
}

TEST(Optimiser, DroppingAnOutputLeavesThePositionAsItWas) {
  const ir::Shader shader = lowered(vert(R"(
    layout(location = 0) in vec2 a;
    layout(location = 1) in float b;
    layout(location = 0) out float product;
    void main() { product = a.x * a.y; gl_Position = vec4(product + 1); product *= b; })"));
  std::array<ir::SlotSet, 2> live;
  live[0].add(jit::slot::kPosition, 4);
  const ir::Shader variant = ir::specialise(shader, live);
  EXPECT_EQ(IrRules(variant).violation(), "");
  EXPECT_EQ(variant.reflection.outputs_written[0], live[0]);
  EXPECT_TRUE(shader.reflection.inputs_read[0].has(jit::slot::kGeneric + 4));
  EXPECT_FALSE(variant.reflection.inputs_read[0].has(jit::slot::kGeneric + 4));
  for (const ir::Shader* s : {&shader, &variant}) EXPECT_EQ(count_of(*s, Op::Fma), 1u);
}

TEST(Analysis, ACounterStaysUniformInALoopThatLanesLeaveAtDifferentTimes) {
  const ir::Shader shader = lowered(kernel("int k = 0; for (; k < u.n; ++k) if (floats[i] > k) break; ints[i] = k;"));
  const std::vector<ir::ValueInfo> info = analyse_kernel(shader);
  EXPECT_EQ(info[all_of(shader, Op::Carried).at(0)].shape, Shape::Uniform);
  EXPECT_TRUE(info[all_of(shader, Op::Loop).at(0)].divergent);
  EXPECT_EQ(info[stored_value(shader)].shape, Shape::Varying);
}

TEST(Analysis, AUniformLoopHasUniformResults) {
  const ir::Shader shader = lowered(kernel("int s = 0; for (int k = 0; k < u.n; ++k) s += ints[k]; ints[i] = s;"));
  const std::vector<ir::ValueInfo> info = analyse_kernel(shader);
  EXPECT_FALSE(info[all_of(shader, Op::Loop).at(0)].divergent);
  EXPECT_EQ(info[stored_value(shader)].shape, Shape::Uniform);
  EXPECT_FALSE(info[stored_value(shader)].invariant);
}

TEST(Analysis, FindsStridesAndInvariants) {
  const ir::Shader shader = lowered(kernel("floats[3 * i + u.n] = sqrt(u.scale);"));
  const std::vector<ir::ValueInfo> info = analyse_kernel(shader);
  const ir::ValueInfo& offset = info[shader.arg(all_of(shader, Op::Store).at(0), 1)];
  EXPECT_EQ(offset.shape, Shape::Linear);
  EXPECT_EQ(offset.stride, 12);
  EXPECT_TRUE(info[stored_value(shader)].invariant);
}

TEST(Analysis, NeighbouringElementsOfASharedVectorArrayAreNeighbouringWords) {
  const ir::Shader shader = lowered(
      kernel("tile[gl_LocalInvocationIndex] = vec4(i); barrier(); floats[i] = tile[u.n].y;", "shared vec4 tile[16];"));
  EXPECT_EQ(shader.reflection.shared_bytes, 256u);
  EXPECT_EQ(analyse_kernel(shader)[shader.arg(all_of(shader, Op::Store).at(0), 1)].stride, 4);
}

}  // namespace
}  // namespace scoria::test
