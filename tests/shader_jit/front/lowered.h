// Shaders lowered to IR, for tests that look at the IR itself.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <string>

#include "core/common/error.h"
#include "shader_jit/ir/walk.h"
#include "shader_jit/spirv/lower.h"
#include "tests/shader_jit/front/ir_rules.h"
#include "tests/support/shaders.h"

namespace scoria::test {

inline ir::Shader lowered(const kit::Shader& source) {
  ir::Shader shader = spirv::lower(source.code, {.stage = source.stage});
  EXPECT_EQ(IrRules(shader).violation(), "");
  return shader;
}

// The message that the shader is refused with.
inline std::string refusal(const kit::Shader& source) {
  try {
    lowered(source);
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

inline std::vector<ir::Value> all_of(const ir::Shader& shader, ir::Op op) {
  std::vector<ir::Value> found;
  ir::for_each_instruction(shader, [&](ir::Value value, const ir::Inst& inst) {
    if (inst.op == op) found.push_back(value);
  });
  return found;
}

inline size_t count_of(const ir::Shader& shader, ir::Op op) { return all_of(shader, op).size(); }

// A compute shader of 16 invocations with buffers `u` (uniform), `ints` and `floats`, in which `i` is the invocation.
inline kit::Shader kernel(const std::string& body, const std::string& declarations = "") {
  return comp(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) uniform U { int n; float scale; } u;
    layout(binding = 1) buffer Ints { int ints[]; };
    layout(binding = 2) buffer Floats { float floats[]; };
  )" + declarations +
              "void main() { int i = int(gl_GlobalInvocationID.x);" + body + "}");
}

}  // namespace scoria::test
