// Each piece of a shader is made twice at once: as text, and as a closure that runs it for one invocation.
#include "tests/support/generated_shader.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "examples/kit/random.h"

namespace scoria::test {
namespace {

using std::to_string;
using U = uint32_t;

constexpr U kMaxLoopDepth = 2;

struct State {
  U id = 0;
  std::span<const U> input;
  std::array<U, 4> scalars{};
  std::array<U, 8> array{};
  std::array<U, kMaxLoopDepth> counters{};
};

enum class Flow : uint8_t { Next, Break, Continue, Return };

template <class Result>
struct Piece {
  std::string text;
  std::function<Result(State&)> run;
};
using Expression = Piece<U>;
using Condition = Piece<bool>;
using Statement = Piece<Flow>;

int32_t as_signed(U x) { return static_cast<int32_t>(x); }

U reversed(U x) {
  U result = 0;
  for (U bit = 0; bit < 32; ++bit) result |= (x >> bit & 1) << (31 - bit);
  return result;
}

// In a pattern, A and B stand for the operands.
struct Operator {
  const char* pattern;
  U (*apply)(U a, U b);
};
constexpr Operator kOperators[] = {
    {"(A + B)", [](U a, U b) { return a + b; }},
    {"(A - B)", [](U a, U b) { return a - b; }},
    {"(A * B)", [](U a, U b) { return a * b; }},
    {"(A ^ B)", [](U a, U b) { return a ^ b; }},
    {"(A & ~B)", [](U a, U b) { return a & ~b; }},
    {"(A | B)", [](U a, U b) { return a | b; }},
    {"(A / (B | 1u))", [](U a, U b) { return a / (b | 1); }},
    {"(A % (B % 97u + 1u))", [](U a, U b) { return a % (b % 97 + 1); }},
    {"uint(int(A) / int(B % 9u + 2u))", [](U a, U b) { return static_cast<U>(as_signed(a) / as_signed(b % 9 + 2)); }},
    {"(A << (B & 31u))", [](U a, U b) { return a << (b & 31); }},
    {"(A >> (B & 31u))", [](U a, U b) { return a >> (b & 31); }},
    {"uint(int(A) >> (B & 31u))", [](U a, U b) { return static_cast<U>(as_signed(a) >> (b & 31)); }},
    {"min(A, B)", [](U a, U b) { return std::min(a, b); }},
    {"uint(max(int(A), int(B)))", [](U a, U b) { return as_signed(a) > as_signed(b) ? a : b; }},
    {"(uint(bitCount(A)) + B)", [](U a, U b) { return std::popcount(a) + b; }},
    {"(uint(findMSB(A)) ^ B)", [](U a, U b) { return (31U - std::countl_zero(a)) ^ b; }},
    {"(bitfieldReverse(A) - B)", [](U a, U b) { return reversed(a) - b; }},
    {"bitfieldExtract(A, int(B & 15u), 11)", [](U a, U b) { return a >> (b & 15) & 2047; }},
    {"high_product(A, B)", [](U a, U b) { return static_cast<U>(uint64_t{a} * b >> 32); }},
    {"rounded_product(A, B)",
     [](U a, U b) {
       return std::bit_cast<U>(static_cast<float>(a % 0xfffffe + 1) * static_cast<float>(b >> 8 | 1) + 0.75F);
     }},
    {"uint(floor(float(A & 4095u) * 0.375 + float(B & 63u)))", [](U a, U b) { return (a & 4095) * 3 / 8 + (b & 63); }},
};

constexpr const char* kLooseOperators[] = {"A * B + A",
                                           "A / B",
                                           "sin(A) - B",
                                           "cos(A * B)",
                                           "pow(A, B)",
                                           "exp2(A) * B",
                                           "log(A) + B",
                                           "sqrt(A - B)",
                                           "inversesqrt(A) * B",
                                           "min(A, B * 0.5)",
                                           "max(A * A, B)",
                                           "atan(A, B)",
                                           "mix(A, B, 0.3)",
                                           "fract(A) - floor(B)",
                                           "tanh(A) + mod(B, 3.0)",
                                           "normalize(vec3(A, B, 1)).x",
                                           "unpackHalf2x16(packHalf2x16(vec2(A, B))).x",
                                           "smoothstep(0.0, 9.0, A) * B"};

constexpr const char* kPrologue = R"(
layout(binding = 0) readonly buffer Input { uint words[]; };
uint id, s0, s1, s2, s3, a[8];
vec4 f;
uint high_product(uint x, uint y) { uint high, low; umulExtended(x, y, high, low); return high; }
uint rounded_product(uint x, uint y) {
  precise float sum = float(x % 0xfffffeu + 1u) * float(y >> 8 | 1u) + 0.75;
  return floatBitsToUint(sum);
}
)";

std::string filled(std::string_view pattern, const std::string& a, const std::string& b) {
  std::string text;
  for (size_t i = 0; i < pattern.size(); ++i) {
    const bool in_a_name = i != 0 && std::isalpha(pattern[i - 1]) != 0;
    text += in_a_name           ? std::string(1, pattern[i])
            : pattern[i] == 'A' ? a
            : pattern[i] == 'B' ? b
                                : std::string(1, pattern[i]);
  }
  return text;
}

// Each random choice is in a statement of its own, as compilers differ in the order of a call's arguments.
class Generator {
 public:
  explicit Generator(uint64_t seed) : random_(seed) {}

  GeneratedShader generate() {
    std::string glsl = kPrologue;
    for (U count = 1 + below(3); functions_.size() < count;) {
      const Statement body = block(functions_.size() + 1 == count ? 3 : 2, 2 + below(4));
      glsl += "void part" + to_string(functions_.size()) + "() " + body.text;
      functions_.push_back(body);
    }
    glsl += R"(void run(uint index, out uvec4 exact, out vec4 loose) {
  id = index; s0 = words[id]; s1 = id; s2 = words[7]; s3 = 1u;
  a = uint[8](0u, 1u, 2u, 3u, s0, s1, s2, s3);
  f = vec4(id, float(s0 & 255u) - 99.5, 0.25, uintBitsToFloat(s0));
)";
    for (size_t i = 0; i < functions_.size(); ++i) glsl += "  part" + to_string(i) + "();\n";
    glsl +=
        "  exact = uvec4(s0, s1, s2, s3) + uvec4(a[0], a[1], a[2], a[3]) * 3u + uvec4(a[4], a[5], a[6], a[7]) * 5u;\n"
        "  loose = f;\n}\n";
    return {glsl, [parts = functions_](U id, std::span<const U> input) {
              State state{id, input, {input[id], id, input[7], 1}, {0, 1, 2, 3, input[id], id, input[7], 1}};
              for (const Statement& part : parts) part.run(state);
              for (U i = 0; i < 4; ++i) state.scalars[i] += state.array[i] * 3 + state.array[i + 4] * 5;
              return state.scalars;
            }};
  }

 private:
  U below(size_t bound) { return random_.below(static_cast<U>(bound)); }

  // Constant, uniform, linear and varying values each take their own path through the compiler.
  Expression leaf() {
    const U k = below(2) == 0 ? below(40) : random_.bits();
    switch (below(8)) {
      case 0:
      case 1:
        return {to_string(k) + "u", [k](State&) { return k; }};
      case 2:
        return {"id", [](State& s) { return s.id; }};
      case 3:
        return {"words[" + to_string(k % 256) + "]", [k](State& s) { return s.input[k % 256]; }};
      case 4:
        return {"words[id + " + to_string(k % 64) + "u]", [k](State& s) { return s.input[s.id + k % 64]; }};
      case 5:
        if (loops_ != 0) return {"i" + to_string(k % loops_), [i = k % loops_](State& s) { return s.counters[i]; }};
        [[fallthrough]];
      default:
        return {"s" + to_string(k % 4), [k](State& s) { return s.scalars[k % 4]; }};
    }
  }

  Expression expression(U depth) {
    if (depth == 0 || below(5) == 0) return leaf();
    const Expression a = expression(depth - 1);
    const U kind = below(10);
    if (kind == 0) return {"words[" + a.text + " & 255u]", [a](State& s) { return s.input[a.run(s) & 255]; }};
    if (kind == 1) return {"a[" + a.text + " & 7u]", [a](State& s) { return s.array[a.run(s) & 7]; }};
    const Expression b = expression(depth - 1);
    if (kind == 2) {
      const Condition c = condition(depth - 1);
      return {"(" + c.text + " ? " + a.text + " : " + b.text + ")",
              [a, b, c](State& s) { return c.run(s) ? a.run(s) : b.run(s); }};
    }
    const Operator op = kOperators[below(std::size(kOperators))];
    return {filled(op.pattern, a.text, b.text), [a, b, op](State& s) { return op.apply(a.run(s), b.run(s)); }};
  }

  Condition condition(U depth) {
    const Expression a = expression(depth);
    const Expression b = expression(depth);
    switch (below(4)) {
      case 0:
        return {filled("(A < B)", a.text, b.text), [a, b](State& s) { return a.run(s) < b.run(s); }};
      case 1:
        return {filled("(int(A) >= int(B))", a.text, b.text),
                [a, b](State& s) { return as_signed(a.run(s)) >= as_signed(b.run(s)); }};
      case 2:
        return {filled("(A % 3u == 0u || (B & 4u) != 0u)", a.text, b.text),
                [a, b](State& s) { return a.run(s) % 3 == 0 || (b.run(s) & 4) != 0; }};
      default:
        return {filled("((A & 1u) == 0u && B % 5u != 0u)", a.text, b.text),
                [a, b](State& s) { return (a.run(s) & 1) == 0 && b.run(s) % 5 != 0; }};
    }
  }

  Statement assignment() {
    const Expression value = expression(3);
    const U target = below(6);
    if (target < 4) {
      return {"s" + to_string(target) + " += " + value.text + ";\n", [=](State& s) {
                const U addend = value.run(s);
                s.scalars[target] += addend;
                return Flow::Next;
              }};
    }
    const Expression index = expression(1);
    return {"a[" + index.text + " & 7u] = " + value.text + ";\n", [=](State& s) {
              s.array[index.run(s) & 7] = value.run(s);
              return Flow::Next;
            }};
  }

  // Nothing that the evaluator computes depends on it.
  Statement loose_assignment() {
    const auto component = [this] { return "f[" + to_string(below(4)) + "]"; };
    const std::string target = component();
    const std::string a = component();
    const std::string b = below(2) == 0 ? component() : "(float(" + leaf().text + " & 1023u) * 0.01)";
    return {target + " = " + filled(kLooseOperators[below(std::size(kLooseOperators))], a, b) + ";\n",
            [](State&) { return Flow::Next; }};
  }

  Statement jump() {
    const Condition c = condition(1);
    const Flow flow = loops_ == 0 || below(5) == 0 ? Flow::Return : below(2) == 0 ? Flow::Break : Flow::Continue;
    const char* word = flow == Flow::Return ? " return;\n" : flow == Flow::Break ? " break;\n" : " continue;\n";
    return {"if " + c.text + word, [=](State& s) { return c.run(s) ? flow : Flow::Next; }};
  }

  Statement branch(U depth) {
    const Condition c = condition(1);
    const Statement yes = block(depth, 1 + below(3));
    const Statement no = block(depth, below(3));
    return {"if " + c.text + yes.text + "else " + no.text, [=](State& s) { return c.run(s) ? yes.run(s) : no.run(s); }};
  }

  Statement loop(U depth) {
    const Expression bound = leaf();
    const U level = loops_++;
    const Statement body = block(depth, 1 + below(3));
    --loops_;
    return {filled("for (uint A = 0u; A <= B % 5u; ++A) ", "i" + to_string(level), bound.text) + body.text,
            [=](State& s) {
              for (s.counters[level] = 0; s.counters[level] <= bound.run(s) % 5; ++s.counters[level]) {
                const Flow flow = body.run(s);
                if (flow == Flow::Return) return flow;
                if (flow == Flow::Break) break;
              }
              return Flow::Next;
            }};
  }

  // The last arm is the default, and some arms fall through.
  Statement selection(U depth) {
    const Expression selector = expression(1);
    std::string text = "switch (" + selector.text + " & 3u) {\n";
    std::vector<std::pair<Statement, bool>> arms;
    for (U arm = 0; arm < 3; ++arm) {
      const Statement body = block(depth, 1);
      const bool breaks = below(3) != 0;
      text += (arm == 2 ? "default: " : "case " + to_string(arm) + "u: ") + body.text + (breaks ? "break;\n" : "");
      arms.emplace_back(body, breaks);
    }
    return {text + "}\n", [=](State& s) {
              for (U arm = std::min(selector.run(s) & 3, 2U); arm < 3; ++arm) {
                const Flow flow = arms[arm].first.run(s);
                if (flow == Flow::Return || flow == Flow::Continue) return flow;
                if (flow == Flow::Break || arms[arm].second) break;
              }
              return Flow::Next;
            }};
  }

  Statement call() {
    const U index = below(functions_.size());
    return {"part" + to_string(index) + "();\n", [callee = functions_[index]](State& s) {
              const auto counters = s.counters;
              callee.run(s);
              s.counters = counters;
              return Flow::Next;
            }};
  }

  Statement statement(U depth) {
    const U kind = below(depth == 0 ? 7 : 13);
    if (kind < 4) return assignment();
    if (kind < 6) return loose_assignment();
    if (kind == 6) return jump();
    if (kind == 7) return selection(depth - 1);
    if (kind == 8 && !functions_.empty()) return call();
    return kind > 10 && loops_ < kMaxLoopDepth ? loop(depth - 1) : branch(depth - 1);
  }

  Statement block(U depth, U count) {
    std::string text = "{\n";
    std::vector<Statement> statements;
    while (statements.size() < count) text += statements.emplace_back(statement(depth)).text;
    return {text + "}\n", [statements](State& s) {
              for (const Statement& next : statements) {
                if (const Flow flow = next.run(s); flow != Flow::Next) return flow;
              }
              return Flow::Next;
            }};
  }

  kit::Random random_;
  U loops_ = 0;
  std::vector<Statement> functions_;
};

}  // namespace

GeneratedShader generate_shader(uint64_t seed) { return Generator(seed).generate(); }

}  // namespace scoria::test
