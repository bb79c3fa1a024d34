// Seeded random programs of nested branches, loops, switches, calls and indexed variables, each run on the device and
// by a scalar model.
#include <array>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kInvocations = 40;
constexpr uint32_t kUniform = 3;
constexpr uint32_t kMaxDepth = 4;

struct State {
  uint32_t id = 0;
  std::array<uint32_t, 3> scalars = {};
  std::array<uint32_t, 3> small = {};
  std::array<uint32_t, 12> large = {};
  std::array<uint32_t, kMaxDepth> counters = {};
};

enum class Flow : uint8_t { Next, Break, Continue, Return };

template <typename Result>
struct Code {
  std::string text;
  std::function<Result(State&)> run;
};
using Expression = Code<uint32_t>;
using Statement = Code<Flow>;

struct Scope {
  uint32_t depth = 0;
  uint32_t loops = 0;
  bool breakable = false;
};

class Generator {
 public:
  explicit Generator(uint32_t seed) : random_(seed) {}

  Statement block(Scope scope) {
    std::vector<Statement> list(1 + below(3));
    std::string text;
    for (Statement& entry : list) text += (entry = statement(scope)).text;
    return {text, [list](State& s) {
              Flow flow = Flow::Next;
              for (size_t i = 0; i < list.size() && flow == Flow::Next; ++i) flow = list[i].run(s);
              return flow;
            }};
  }

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }

  Expression expression(Scope scope, uint32_t depth = 0) {
    const uint32_t k = below(3);
    const std::string name = std::to_string(k);
    switch (below(depth < 2 ? 9 : 5)) {
      case 0:
        return {"id", [](State& s) { return s.id; }};
      case 1:
        return {"n", [](State&) { return kUniform; }};
      case 2:
        return {"v" + name, [k](State& s) { return s.scalars[k]; }};
      case 3:
        if (k < scope.loops) return {"k" + name, [k](State& s) { return s.counters[k]; }};
        [[fallthrough]];
      case 4:
        return {name + "u", [k](State&) { return k; }};
      case 5: {
        const Expression i = expression(scope, depth + 1);
        if (k == 0) return {"large[" + i.text + " % 12]", [i](State& s) { return s.large[i.run(s) % 12]; }};
        return {"small[" + i.text + " % 3]", [i](State& s) { return s.small[i.run(s) % 3]; }};
      }
      default: {
        const Expression a = expression(scope, depth + 1);
        const Expression b = expression(scope, depth + 1);
        return {"(" + a.text + " * 3 + " + b.text + " / 2)", [a, b](State& s) { return a.run(s) * 3 + b.run(s) / 2; }};
      }
    }
  }

  Statement assignment(Scope scope) {
    const Expression value = expression(scope);
    const Expression index = expression(scope, 1);
    const uint32_t k = below(5);
    const std::string target = k < 3    ? "v" + std::to_string(k)
                               : k == 3 ? "small[" + index.text + " % 3]"
                                        : "large[" + index.text + " % 12]";
    return {target + " += 1 + " + value.text + ";\n", [=](State& s) {
              const uint32_t addend = 1 + value.run(s);
              (k < 3 ? s.scalars[k] : k == 3 ? s.small[index.run(s) % 3] : s.large[index.run(s) % 12]) += addend;
              return Flow::Next;
            }};
  }

  Statement jump(Scope scope) {
    const uint32_t k = below(5);
    const Flow flow = k < 2 && scope.breakable ? Flow::Break : k < 4 && scope.loops > 0 ? Flow::Continue : Flow::Return;
    return {flow == Flow::Break      ? "break;"
            : flow == Flow::Continue ? "continue;"
                                     : "return;",
            [flow](State&) { return flow; }};
  }

  Statement branch(Scope scope, const Statement& then, const Statement& otherwise) {
    const Expression test = expression(scope);
    return {"if (" + test.text + " % 3 == 1) {\n" + then.text + "} else {\n" + otherwise.text + "}\n",
            [=](State& s) { return (test.run(s) % 3 == 1 ? then : otherwise).run(s); }};
  }

  Statement loop(Scope scope) {
    const Expression bound = expression(scope, 1);
    const Statement body = block({scope.depth + 1, scope.loops + 1, true});
    const bool tests_first = below(3) != 0;
    const std::string k = "k" + std::to_string(scope.loops);
    const std::string limit = k + " < " + bound.text + " % 5";
    return {tests_first ? "for (uint " + k + " = 0; " + limit + "; ++" + k + ") {\n" + body.text + "}\n"
                        : "{ uint " + k + " = 0; do {\n" + body.text + "} while (++" + limit + "); }\n",
            [=](State& s) {
              uint32_t& counter = s.counters[scope.loops];
              for (counter = 0; (counter == 0 && !tests_first) || counter < bound.run(s) % 5; ++counter) {
                const Flow flow = body.run(s);
                if (flow == Flow::Break || flow == Flow::Return) return flow == Flow::Break ? Flow::Next : flow;
              }
              return Flow::Next;
            }};
  }

  // Case 0 falls into the default; that and case 2 break.
  Statement multiway(Scope scope) {
    const Expression selector = expression(scope);
    std::array<Statement, 3> arms;
    for (Statement& arm : arms) arm = block({scope.depth + 1, scope.loops, true});
    return {"switch (" + selector.text + " % 4) {\ncase 0u: " + arms[0].text + "default: " + arms[1].text +
                "break;\ncase 2u: " + arms[2].text + "}\n",
            [=](State& s) {
              const uint32_t chosen = selector.run(s) % 4;
              Flow flow = chosen == 0 ? arms[0].run(s) : Flow::Next;
              if (flow == Flow::Next) flow = arms[chosen == 2 ? 2 : 1].run(s);
              return flow == Flow::Break ? Flow::Next : flow;
            }};
  }

  Statement statement(Scope scope) {
    const Statement nothing = {"", [](State&) { return Flow::Next; }};
    const Scope inner = {scope.depth + 1, scope.loops, scope.breakable};
    switch (below(scope.depth < kMaxDepth ? 8 : 3)) {
      case 0:
        return branch(scope, jump(scope), nothing);
      case 3:
        return branch(scope, block(inner), nothing);
      case 4: {
        const Statement then = block(inner);
        return branch(scope, then, below(4) == 0 ? jump(scope) : block(inner));
      }
      case 5:
      case 6:
        return loop(scope);
      case 7:
        return multiway(scope);
      default:
        return assignment(scope);
    }
  }

  std::mt19937 random_;
};

using ControlFlow = DeviceTest;

TEST_F(ControlFlow, RandomProgramsAgreeWithAScalarModel) {
  constexpr uint32_t kPrograms = 40;
  for (uint32_t seed = 0; seed < kPrograms; ++seed) {
    Generator generator(seed);
    const Statement first = generator.block({});
    const Statement second = generator.block({});
    const std::string source = R"(
      layout(local_size_x = 40) in;
      layout(binding = 0) buffer Data { uint given; uint results[]; };
      uint id, n, v0, v1, v2, small[3], large[12];
      void first() {)" + first.text +
                               "}\nvoid second() {" + second.text + R"(}
      void main() {
        id = gl_LocalInvocationIndex; n = given; v0 = id; v1 = n; v2 = 0;
        small = uint[](0, 0, 0);
        for (int i = 0; i < 12; ++i) large[i] = 0;
        first();
        second();
        uint hash = (v0 * 31 + v1) * 31 + v2;
        for (int i = 0; i < 12; ++i) hash = hash * 31 + large[i] + small[i % 3];
        results[id] = hash;
      })";

    std::vector<uint32_t> expected = {kUniform};
    for (uint32_t id = 0; id < kInvocations; ++id) {
      State s = {.id = id, .scalars = {id, kUniform, 0}};
      first.run(s);
      second.run(s);
      uint32_t hash = (s.scalars[0] * 31 + s.scalars[1]) * 31 + s.scalars[2];
      for (size_t i = 0; i < 12; ++i) hash = hash * 31 + s.large[i] + s.small[i % 3];
      expected.push_back(hash);
    }
    const kit::Buffer data = buffer(std::vector<uint32_t>(expected.size(), kUniform));
    dispatch(comp(source), {kit::storage(data)});
    ASSERT_EQ(data.to_vector<uint32_t>(), expected) << "seed " << seed << ":\n" << source;
  }
}

}  // namespace
}  // namespace scoria::test
