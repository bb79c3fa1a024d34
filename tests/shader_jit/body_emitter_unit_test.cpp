// Compute shaders against scalar models, on every instruction set that the CPU has.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "core/common/error.h"
#include "shader_jit/abi/compute.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"
#include "shader_jit/emit/compute_stage.h"
#include "shader_jit/spirv/lower.h"
#include "tests/support/shaders.h"

namespace scoria::jit {
namespace {

using Words = std::vector<uint32_t>;

constexpr uint32_t kUntouched = 0xdeadbeef;

class NoImages final : public ImageEmitter {
  std::array<Val, 4> emit(const ImageAccess& /*access*/) override { throw Error(VK_ERROR_UNKNOWN, "an image"); }
};

// Both buffers, as arrays of each width.
constexpr const char* kPrelude = R"(
  #extension GL_KHR_shader_subgroup_arithmetic : require
  #extension GL_KHR_shader_subgroup_ballot : require
  #extension GL_KHR_shader_subgroup_shuffle : require
  #extension GL_EXT_scalar_block_layout : require
  #extension GL_EXT_shader_explicit_arithmetic_types : require
  layout(binding = 0) readonly buffer In1 { uint in1[]; };
  layout(binding = 0) readonly buffer In2 { uvec2 in2[]; };
  layout(binding = 0, scalar) readonly buffer In3 { uvec3 in3[]; };
  layout(binding = 0) readonly buffer In4 { uvec4 in4[]; };
  layout(binding = 1) buffer Out1 { uint out1[]; };
  layout(binding = 1) buffer Out2 { uvec2 out2[]; };
  layout(binding = 1, scalar) buffer Out3 { uvec3 out3[]; };
  layout(binding = 1) buffer Out4 { uvec4 out4[]; };
  #define id gl_LocalInvocationIndex
)";

Words random_words(size_t count) {
  std::mt19937 random(7);
  Words words(count);
  std::ranges::generate(words, std::ref(random));
  return words;
}

// Runs one workgroup of `size` on every instruction set and subgroup size given. The output buffer starts as
// `initial` and must end as `expected`, with nothing written after it.
void expect_output(const std::string& size, const std::string& source, Words input, const Words& expected,
                   uint32_t initial = kUntouched, std::initializer_list<uint32_t> widths = {16}) {
  const kit::Shader module = test::comp(kPrelude + ("layout(local_size_x = " + size + ") in;\n") + source);
  const SetLayout layout = {
      {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, 0, sizeof(BufferDescriptor), 0, 0},
      {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, sizeof(BufferDescriptor), sizeof(BufferDescriptor), 0, 0}};
  const size_t input_words = input.size();
  input.resize(input_words + 1024, kUntouched);
  for (const uint32_t lanes : widths) {
    const ir::Shader shader = spirv::lower(module.code, {.stage = VK_SHADER_STAGE_COMPUTE_BIT, .subgroup_size = lanes});
    for (const Isa isa : kIsas) {
      if (isa > cpu_isa()) continue;
      NoImages images;
      const Executable code(
          compile_routine(isa, [&](Val args) { emit_compute_routine(shader, {&layout, 1}, images, args); }));
      Words output(expected.size() + 1024, initial);
      const BufferDescriptor buffers[] = {
          make_buffer_descriptor(reinterpret_cast<std::byte*>(input.data()), input_words * 4),
          make_buffer_descriptor(reinterpret_cast<std::byte*>(output.data()), expected.size() * 4)};
      BoundSets sets;
      sets.memory[0] = reinterpret_cast<const std::byte*>(buffers);
      const std::byte push_constants[kMaxPushConstantBytes] = {};
      const ComputeArgs args = {{&sets, push_constants}, {0, 0, 0}, {1, 1, 1}, {0, 0, 0}, 1};
      reinterpret_cast<ComputeFunction>(code.entry())(&args);
      for (size_t i = 0; i < output.size(); ++i) {
        ASSERT_EQ(output[i], i < expected.size() ? expected[i] : initial)
            << "word " << i << ", " << isa_name(isa) << ", " << lanes << " lanes:\n"
            << source;
      }
    }
  }
}

struct IndexPattern {
  const char* glsl;
  uint32_t (*model)(uint32_t id);
};

// For a workgroup of 8 by 5. No two invocations share an index, except in the first.
constexpr IndexPattern kPatterns[] = {
    {"gl_WorkGroupID.x + 30u", [](uint32_t) { return 30u; }},
    {"id", [](uint32_t id) { return id; }},
    {"id - 3u", [](uint32_t id) { return id - 3; }},
    {"45u - id", [](uint32_t id) { return 45 - id; }},
    {"id * 2u", [](uint32_t id) { return id * 2; }},
    {"id ^ 5u", [](uint32_t id) { return id ^ 5; }},
    {"gl_LocalInvocationID.y * 9u + gl_LocalInvocationID.x", [](uint32_t id) { return id / 8 * 9 + id % 8; }},
    {"max(id * 2u, 20u) - min(id, 10u)", [](uint32_t id) { return std::max(id * 2, 20u) - std::min(id, 10u); }},
};

TEST(BufferAccess, ComponentsOutOfBoundsReadAsZero) {
  for (uint32_t width = 1; width <= 4; ++width) {
    const Words input = random_words(31 * width - 1);
    const std::string n = std::to_string(width);
    std::string source = "void main() {";
    Words expected;
    for (const IndexPattern& pattern : kPatterns) {
      source +=
          "out" + n + "[id + " + std::to_string(expected.size() / width) + "] = in" + n + "[" + pattern.glsl + "];";
      for (uint32_t i = 0; i < 40 * width; ++i) {
        const uint32_t word = pattern.model(i / width) * width + i % width;
        expected.push_back(word < input.size() ? input[word] : 0);
      }
    }
    expect_output("8, local_size_y = 5", source + "}", input, expected, kUntouched, {4, 16, 32});
  }
}

TEST(BufferAccess, ComponentsOutOfBoundsAndInactiveLanesAreNotWritten) {
  const Words input = random_words(160);
  for (const IndexPattern& pattern : std::span(kPatterns).subspan(1, 6)) {
    for (uint32_t width = 1; width <= 4; ++width) {
      const std::string n = std::to_string(width);
      Words expected(37 * width - 1, kUntouched);
      for (uint32_t i = 0; i < 40 * width; ++i) {
        const uint32_t word = pattern.model(i / width) * width + i % width;
        if (word < expected.size() && i / width != 20) expected[word] = input[i];
      }
      const std::string source = "void main() { if (id != 20u) out" + n + "[" + pattern.glsl + "] = in" + n + "[id]; }";
      expect_output("8, local_size_y = 5", source, input, expected);
    }
  }
}

TEST(BufferAccess, ConstantOffsetsPastTheEndReadAsZero) {
  const char* const source = "void main() { out4[0] = in4[0]; out4[1] = in4[1]; }";
  expect_output("1", source, {1, 2, 3, 4, 5, 6}, {1, 2, 3, 4, 5, 6, 0, 0});
  expect_output("1", source, {}, Words(8, 0));
}

TEST(Barriers, SeparateTheRoundsOfAReduction) {
  const Words input = random_words(400);
  Words expected(4);
  for (size_t i = 0; i < input.size(); ++i) expected[i % 4] += input[i];
  expect_output("100", R"(
    shared uvec4 sums[100];
    void main() {
      sums[id] = in4[id];
      for (uint step = 64; step > 0; step /= 2) {
        barrier();
        if (id < step && id + step < 100) sums[id] += sums[id + step];
      }
      if (id == 0) out4[0] = sums[0];
    })",
                input, expected, kUntouched, {4, 16, 64});
}

TEST(Barriers, KeepEachInvocationsValuesAndArrays) {
  const Words input = random_words(48);
  Words expected(48);
  for (uint32_t id = 0; id < 48; ++id)
    expected[id] = input[47 - id] + (input[id] >> 1) + (input[id] % 5 == 0 ? 0 : input[id] % 5 * id);
  expect_output("48", R"(
    shared uint words[48];
    void main() {
      uint own = in1[id];
      uint16_t table[5];
      for (uint i = 0; i < gl_NumWorkGroups.x * 5; ++i) table[i] = uint16_t(i * id);
      words[id] = own;
      if (in1[0] != 0) barrier();
      out1[id] = words[47 - id] + (own >> 1) + table[own % 5];
    })",
                input, expected);
}

TEST(Barriers, KeepSumsOfTheLoopsBetweenThem) {
  const Words input = random_words(96);
  Words expected(32);
  for (uint32_t i = 0; i < 32 * 96; ++i) expected[i / 96] = expected[i / 96] * (i / 96) + input[i % 96];
  expect_output("32", R"(
    shared uint tile[32];
    void main() {
      uint sum = 0;
      for (uint first = 0; first < in1.length(); first += 32) {
        tile[id] = in1[first + id];
        barrier();
        for (int k = 0; k < 32; ++k) sum = sum * id + tile[k];
        barrier();
      }
      out1[id] = sum;
    })",
                input, expected);
}

TEST(WildIndices, StayInsideSharedAndPrivateMemory) {
  expect_output("32", R"(
    shared uint words[8];
    void main() {
      uint table[4];
      table[in1[id]] = words[in1[id]];
      table[in1[0]] = words[in1[1] + id];
      words[in1[id]] = table[in1[2]];
      words[in1[3] - id] = table[in1[id]];
      atomicAdd(words[in1[id]], 1);
      out1[id] = id;
    })",
                random_words(32), {0, 1, 2});
}

TEST(Atomics, EachInvocationGetsItsOwnTicket) {
  Words expected = {30, 10, 10, 10};
  expected.resize(34, 1);
  expect_output("45", R"(
    void main() {
      if (id >= 15) {
        out1[4 + atomicAdd(out1[0], 1)] = 1;
        atomicAdd(out1[1 + id % 3], 1);
      }
    })",
                {}, expected, 0);
}

TEST(Subgroups, SeeOnlyTheActiveLanes) {
  const Words input = random_words(32);
  Words expected(128, kUntouched);
  for (uint32_t id = 0; id < 32; ++id) {
    if (id % 3 == 0) continue;
    uint32_t* const out = &expected[size_t{4} * id];
    std::fill_n(out, 4, 0);
    for (uint32_t lane = (id | 15) + 1; lane-- > (id & ~15u);) {
      if (lane % 3 == 0) continue;
      out[0] = std::max(out[0], input[lane]);
      out[1] += lane < id ? input[lane] : 0;
      out[2] |= (input[lane] & 1) << (lane % 16);
      out[3] = input[lane];
    }
  }
  expect_output("32", R"(
    void main() {
      uint v = in1[id];
      if (id % 3 != 0) {
        out4[id] = uvec4(subgroupMax(v), subgroupExclusiveAdd(v), subgroupBallot((v & 1) != 0).x, subgroupBroadcastFirst(v));
      }
    })",
                input, expected);
}

// A random program of nested branches, loops and exits on four variables, as GLSL and as a function.
class RandomProgram {
 public:
  using State = std::array<uint32_t, 4>;
  enum class Exit : uint8_t { None, Break, Continue, Return };
  struct Statement {
    std::string glsl;
    std::function<Exit(State&)> run;
  };

  explicit RandomProgram(uint32_t seed) : random_(seed) {}

  Statement block(uint32_t depth, bool in_loop) {
    std::vector<Statement> statements;
    std::string glsl = "{\n";
    for (uint32_t count = 1 + pick(3); count > 0; --count) statements.push_back(statement(depth, in_loop));
    if (depth > 0 && pick(3) == 0) statements.push_back(exit(in_loop));
    for (const Statement& each : statements) glsl += each.glsl;
    return {glsl + "}\n", [statements](State& state) {
              for (const Statement& each : statements) {
                if (const Exit exit = each.run(state); exit != Exit::None) return exit;
              }
              return Exit::None;
            }};
  }

 private:
  uint32_t pick(uint32_t count) { return static_cast<uint32_t>(random_() % count); }
  static std::string name(uint32_t variable) { return std::string("v.") + "xyzw"[variable]; }

  Statement exit(bool in_loop) {
    const uint32_t kind = in_loop ? pick(5) / 2 : 2;
    return {std::array{"break;", "continue;", "return;"}[kind], [kind](State&) { return static_cast<Exit>(kind + 1); }};
  }

  // x and y start out uniform, and tend to stay so.
  Statement statement(uint32_t depth, bool in_loop) {
    const uint32_t a = pick(4);
    const uint32_t b = pick(a + 1);
    const uint32_t k = pick(4);
    const std::string number = std::to_string(k) + "u";
    const uint32_t kind = depth >= 4 ? 0 : depth == 0 ? 1 + pick(3) : pick(4);
    if (kind == 0) {
      return {name(a) + " = " + name(a) + " * 3u + (" + name(b) + " >> 1) + " + number + ";\n", [=](State& v) {
                v[a] = v[a] * 3 + (v[b] >> 1) + k;
                return Exit::None;
              }};
    }
    const Statement body = block(depth + 1, in_loop || kind == 3);
    if (kind < 3) {
      const Statement other =
          kind == 1 ? Statement{"{}", [](State&) { return Exit::None; }} : block(depth + 1, in_loop);
      return {"if (((" + name(a) + " >> " + number + ") & 1u) != 0u) " + body.glsl + " else " + other.glsl,
              [=](State& v) { return ((v[a] >> k) & 1) != 0 ? body.run(v) : other.run(v); }};
    }
    return {"for (uint i = 0; i <= (" + name(a) + " & 3u); v.y += ++i) " + body.glsl, [=](State& v) {
              for (uint32_t i = 0; i <= (v[a] & 3); v[1] += ++i) {
                const Exit exit = body.run(v);
                if (exit == Exit::Return) return exit;
                if (exit == Exit::Break) break;
              }
              return Exit::None;
            }};
  }

  std::mt19937 random_;
};

TEST(ControlFlow, RandomProgramsMatchAScalarModel) {
  const Words input = random_words(24);
  for (uint32_t seed = 0; seed < 40; ++seed) {
    const RandomProgram::Statement program = RandomProgram(seed).block(0, false);
    Words expected;
    for (uint32_t id = 0; id < input.size(); ++id) {
      RandomProgram::State state = {input[0], seed, id, input[id]};
      program.run(state);
      expected.insert(expected.end(), state.begin(), state.end());
    }
    const std::string start = "uvec4(in1[0], " + std::to_string(seed) + ", id, in1[id])";
    expect_output("24",
                  "uvec4 v; void run() " + program.glsl + "void main() { v = " + start + "; run(); out4[id] = v; }",
                  input, expected);
  }
}

}  // namespace
}  // namespace scoria::jit
