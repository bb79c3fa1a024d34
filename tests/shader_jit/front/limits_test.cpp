// A shader at one of the compiler's limits works, even when a thread with little stack creates it. Past the limit,
// creation fails with a message that names it.
#include <gmock/gmock.h>

#include <future>

#include "tests/shader_jit/front/assembled_kernel.h"
#include "tests/support/fixture.h"
#include "tests/support/system.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::HasSubstr;

constexpr size_t kSmallStackBytes = size_t{96} << 10;
constexpr uint32_t kOpString = 7;
constexpr uint32_t kOpSourceExtension = 4;

// `pattern` for each number from 1 to `count`, which replaces '#'. '@' is the number before.
std::string numbered(uint32_t count, std::string_view pattern, bool backward = false) {
  std::string text;
  for (uint32_t i = 1; i <= count; ++i) {
    const uint32_t n = backward ? count + 1 - i : i;
    for (const char c : pattern)
      text += c == '#' ? std::to_string(n) : c == '@' ? std::to_string(n - 1) : std::string(1, c);
    text += '\n';
  }
  return text;
}

// It replaces the buffer's first word, %x, with the %result of `body`.
kit::Shader kernel(const std::string& declarations, const std::string& body) {
  return AssembledKernel{.declarations = "%bool = OpTypeBool %unary = OpTypeFunction %uint %uint\n" + declarations,
                         .body = "%first = OpAccessChain %word_ptr %data %c0 %c0  %x = OpLoad %uint %first\n" + body +
                                 "\nOpStore %first %result"}
      .assemble();
}

kit::Shader increment() { return kernel("", "%result = OpIAdd %uint %x %c1"); }

class Limits : public DeviceTest {
 protected:
  void SetUp() override { GIVES_BAD_INPUT("shaders past the limits"); }

  kit::Pipeline create_on_small_stack(const kit::Shader& shader, const kit::Buffer& data) {
    using Task = std::packaged_task<kit::Pipeline()>;
    Task task([&] { return kit::make_compute(device(), shader, {kit::storage(data)}); });
    run_with_stack(kSmallStackBytes, std::ref(task));
    return task.get_future().get();
  }

  uint32_t result_of(const kit::Shader& shader, uint32_t x) {
    const kit::Buffer data = buffer(std::vector{x});
    const kit::Pipeline pipeline = create_on_small_stack(shader, data);
    run([&](kit::Commands& commands) {
      commands.bind(pipeline);
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return data.as<uint32_t>()[0];
  }

  // What the driver logs.
  std::string refusal(const kit::Shader& shader) {
    const kit::Buffer data = zeroed_buffer(4);
    VkResult result = VK_SUCCESS;
    ::testing::internal::CaptureStderr();
    try {
      create_on_small_stack(shader, data);
    } catch (const kit::Error& error) {
      result = error.result();
    }
    const std::string log = ::testing::internal::GetCapturedStderr();
    EXPECT_EQ(result, VK_ERROR_INITIALIZATION_FAILED);
    return log;
  }
};

TEST_F(Limits, ModuleSize) {
  const auto padded = [](size_t words) {
    kit::Shader shader = increment();
    std::vector<uint32_t> padding(words - shader.code.size());
    for (size_t at = 0; at < padding.size(); at += 0x8000) {
      padding[at] = static_cast<uint32_t>(std::min<size_t>(0x8000, padding.size() - at)) << 16 | kOpSourceExtension;
    }
    shader.code.insert(shader.code.begin() + 5, padding.begin(), padding.end());
    return shader;
  };
  EXPECT_EQ(result_of(padded(1 << 24), 6), 7u);
  EXPECT_THAT(refusal(padded((1 << 24) + 1)), HasSubstr("the module is too large; the limit is 16777216 words"));
}

TEST_F(Limits, IdBound) {
  const auto bounded = [](uint32_t bound) {
    kit::Shader shader = increment();
    shader.code[3] = bound;
    shader.code.insert(shader.code.begin() + 5, {3 << 16 | kOpString, bound - 1, 0});
    return shader;
  };
  EXPECT_EQ(result_of(bounded(4'194'303), 6), 7u);
  EXPECT_THAT(refusal(bounded(4'194'304)), HasSubstr("the id bound is too large; the limit is 4194303"));
}

TEST_F(Limits, NestedControlFlow) {
  // The innermost arm that is reached decides the result.
  const auto nested = [](uint32_t depth) {
    return kernel(numbered(depth, "%k# = OpConstant %uint #"),
                  numbered(depth,
                           "%more# = OpUGreaterThanEqual %bool %x %k#  OpSelectionMerge %end# None "
                           "OpBranchConditional %more# %arm# %end#  %arm# = OpLabel  OpStore %first %k#") +
                      numbered(depth, "OpBranch %end#  %end# = OpLabel", true) + "%result = OpLoad %uint %first");
  };
  EXPECT_EQ(result_of(nested(1023), 5000), 1023u);
  EXPECT_THAT(refusal(nested(1100)), HasSubstr("control flow is nested too deeply; the limit is 1100 regions"));
}

// Its function %f0 is `leaf`, and each further one is `caller`.
kit::Shader with_calls(uint32_t levels, const std::string& leaf, const std::string& caller) {
  return kernel("%f0 = OpFunction %uint None %unary  %v0 = OpFunctionParameter %uint  %l0 = OpLabel\n" + leaf +
                    " OpFunctionEnd\n" +
                    numbered(levels,
                             "%f# = OpFunction %uint None %unary  %p# = OpFunctionParameter %uint "
                             "%l# = OpLabel " +
                                 caller + " OpReturnValue %r#  OpFunctionEnd"),
                "%result = OpFunctionCall %uint %f" + std::to_string(levels) + " %x");
}

TEST_F(Limits, NestedCalls) {
  const auto nested = [](uint32_t depth) {
    return with_calls(depth - 2, "OpReturnValue %v0", "%a# = OpFunctionCall %uint %f@ %p#  %r# = OpIAdd %uint %a# %c1");
  };
  EXPECT_EQ(result_of(nested(128), 1000), 1126u);
  EXPECT_THAT(refusal(nested(129)), HasSubstr("calls are nested too deeply; the limit is 128"));
}

TEST_F(Limits, NestedTypes) {
  const auto nested = [](uint32_t depth) {
    const std::string last = std::to_string(depth);
    return kernel("%t0 = OpTypeInt 32 1\n" + numbered(depth, "%t# = OpTypeStruct %t@ %float") +
                      "%zero = OpConstantNull %t" + last,
                  "%signed = OpBitcast %t0 %x  %whole = OpCompositeInsert %t" + last + " %signed %zero " +
                      numbered(depth, "0") + "%part = OpCompositeExtract %t0 %whole " + numbered(depth, "0") +
                      "%result = OpIAdd %uint %part %c1");
  };
  EXPECT_EQ(result_of(nested(255), 6), 7u);
  EXPECT_THAT(refusal(nested(256)), HasSubstr("types are nested too deeply; the limit is 255"));
}

TEST_F(Limits, SizeAfterInlining) {
  // 2^levels copies of 64 products.
  const auto doubled = [](uint32_t levels) {
    return with_calls(levels, numbered(64, "%v# = OpIMul %uint %v@ %v0") + "OpReturnValue %v64",
                      "%a# = OpFunctionCall %uint %f@ %p#  %r# = OpFunctionCall %uint %f@ %a#");
  };
  uint32_t power = 3;
  for (int call = 0; call < 32; ++call) {
    const uint32_t base = power;
    for (int i = 0; i < 64; ++i) power *= base;
  }
  EXPECT_EQ(result_of(doubled(5), 3), power);
  EXPECT_THAT(refusal(doubled(40)), HasSubstr("too many instructions after inlining; the limit is 4194304"));
}

TEST_F(Limits, DynamicallyIndexedVariables) {
  const auto sized = [](uint32_t words) {
    return comp("layout(binding = 0) buffer Data { uint x; }; uint a[" + std::to_string(words) +
                "]; void main() { a[x] = x; a[x - 1] = 1; x = a[x ^ 1] + a[x]; }");
  };
  EXPECT_EQ(result_of(sized(1 << 14), (1 << 14) - 1), 1u << 14);
  EXPECT_THAT(refusal(sized((1 << 18) + 1)), HasSubstr("take too much memory; the limit is 1048576 bytes"));
}

}  // namespace
}  // namespace scoria::test
