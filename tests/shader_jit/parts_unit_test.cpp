// Where a large shader is cut.
#include <gtest/gtest.h>

#include <algorithm>

#include "shader_jit/parts/part_routine.h"
#include "shader_jit/parts/split.h"
#include "tests/shader_jit/front/lowered.h"
#include "tests/shader_jit/long_chains.h"

namespace scoria::test {
namespace {

uint32_t heaviest_routine(const ir::Shader& shader) {
  uint32_t weight = jit::weight_of(shader);
  for (const auto& part : shader.parts) weight = std::max(weight, heaviest_routine(*part));
  return weight;
}

ir::Shader scrambling(const std::string& body) {
  return lowered(kernel("uint v = uint(ints[i]);" + body + "ints[i] = int(v);"));
}

TEST(Parts, ASmallShaderStaysWhole) { EXPECT_FALSE(jit::is_worth_splitting(scrambling(chain(1, 100)))); }

TEST(Parts, NoRoutineOfALargeShaderIsLarge) {
  ir::Shader shader = scrambling(chain(1, 1000) + "for (int k = 0; k < u.n; ++k) { if (v % 3 == 0) {" + chain(2, 1000) +
                                 "} barrier(); " + chain(3, 1000) + "}");
  ASSERT_TRUE(jit::is_worth_splitting(shader));
  jit::split_into_parts(shader);
  EXPECT_LT(heaviest_routine(shader), 1500);
}

TEST(Parts, EqualCodeInTwoShadersHasOneHash) {
  const auto hash_of_arm = [](uint32_t shader_seed, uint32_t arm_seed) {
    ir::Shader shader =
        scrambling("if (v % 3 == 0) {" + chain(arm_seed, 100) + "} barrier();" + chain(shader_seed, 500));
    jit::split_into_parts(shader);
    return jit::hash_part(*shader.parts.at(0), {});
  };
  EXPECT_EQ(hash_of_arm(1, 5), hash_of_arm(2, 5));
  EXPECT_NE(hash_of_arm(1, 5), hash_of_arm(1, 6));
}

}  // namespace
}  // namespace scoria::test
