// A large shader runs as several routines. What it can do must work across their borders.
#include <numeric>

#include "tests/shader_jit/long_chains.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

constexpr uint32_t kInvocations = 40;

class LargeShader : public DeviceTest {
 protected:
  // `v` starts as the invocation's index `i`. The result is its last value, unless the shader returns early.
  std::vector<uint32_t> compute(const std::string& body, const std::string& declarations = "") {
    std::vector<uint32_t> indices(kInvocations);
    std::iota(indices.begin(), indices.end(), 0);
    const kit::Buffer values = buffer(indices);
    dispatch(comp(declarations + R"(
      layout(local_size_x = 40) in;
      layout(binding = 0) buffer Values { uint values[]; };
      void main() { uint i = gl_LocalInvocationIndex, v = values[i];)" +
                  body + "values[i] = v; }"),
             {kit::storage(values)});
    return values.to_vector<uint32_t>();
  }

  template <class Model>
  static std::vector<uint32_t> each(const Model& model) {
    std::vector<uint32_t> values;
    for (uint32_t i = 0; i < kInvocations; ++i) values.push_back(model(i));
    return values;
  }
};

TEST_F(LargeShader, LanesTakeTheirOwnArmsAndLeaveLoopsAtTheirOwnTimes) {
  const std::string body = "if (i >= 8 && i < 16) {" + chain(1, 150) + "} else if (i % 5 == 0) {" + chain(2, 150) +
                           "if (i == 20) return; } for (uint k = 0; k < i % 7; ++k) {" + chain(3, 100) +
                           "if (v % 4 == 0) break; if (v % 4 == 1) continue;" + chain(4, 100) + "}";
  EXPECT_EQ(compute(body), each([](uint32_t i) {
              if (i == 20) return i;
              uint32_t v = i >= 8 && i < 16 ? after_chain(i, 1, 150) : i % 5 == 0 ? after_chain(i, 2, 150) : i;
              for (uint32_t k = 0; k < i % 7; ++k) {
                v = after_chain(v, 3, 100);
                if (v % 4 == 0) break;
                if (v % 4 != 1) v = after_chain(v, 4, 100);
              }
              return v;
            }));
}

TEST_F(LargeShader, PrivateAndSharedMemoryCrossPartsAndBarriers) {
  const std::string body = "uint own[4] = {1, 2, 3, 4};" + chain(1, 200) + "own[i % 4] = v; slots[i] = v; barrier();" +
                           "v = slots[39 - i];" + chain(2, 300) + "v += own[i / 4 % 4];" + chain(3, 200);
  EXPECT_EQ(compute(body, "shared uint slots[40];"), each([](uint32_t i) {
              const uint32_t own = i / 4 % 4 == i % 4 ? after_chain(i, 1, 200) : i / 4 % 4 + 1;
              return after_chain(after_chain(after_chain(39 - i, 1, 200), 2, 300) + own, 3, 200);
            }));
}

TEST_F(LargeShader, SubgroupOperationsSeeAllActiveLanes) {
  const std::string body = "if (i % 3 != 0) {" + chain(1, 200) + "v = subgroupAdd(v);" + chain(2, 300) + "}";
  EXPECT_EQ(compute(body, "#extension GL_KHR_shader_subgroup_arithmetic : require\n"), each([](uint32_t i) {
              uint32_t sum = 0;
              for (uint32_t k = 0; k < kInvocations; ++k)
                sum += k / 16 == i / 16 && k % 3 != 0 ? after_chain(k, 1, 200) : 0;
              return i % 3 == 0 ? i : after_chain(sum, 2, 300);
            }));
}

TEST_F(LargeShader, FragmentsSampleTakeDerivativesAndDiscard) {
  constexpr uint32_t kSize = 18;
  std::vector<uint32_t> texels(size_t{kSize} * kSize);
  std::iota(texels.begin(), texels.end(), 1000);
  const kit::Image texture = image({.format = VK_FORMAT_R32_UINT, .width = kSize, .height = kSize}, texels);
  const kit::Pass pass = make_pass({.width = kSize, .height = kSize, .color = VK_FORMAT_R32_UINT});
  const kit::Shader shader = frag(R"(
    layout(binding = 0) uniform usampler2D t;
    layout(location = 0) in vec2 uv;
    layout(location = 0) out uint v;
    void main() { v = uint(gl_FragCoord.x);)" +
                                  chain(1, 200) + "v = uint(int(dFdxFine(float(v & 255u)))) + texture(t, uv).x;" +
                                  chain(2, 200) + "if (v % 3 == 0) discard;" + chain(3, 200) + "}");
  const kit::Sampler nearest = sampler({.filter = VK_FILTER_NEAREST, .mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST});
  draw(pass, {.shaders = {fullscreen_vert(), shader}, .bindings = {kit::sampled(texture, nearest)}}, 3);
  EXPECT_TRUE(matches(read<uint32_t>(pass.color()), [&](uint32_t x, uint32_t y) {
    const uint32_t step = (after_chain(x | 1, 1, 200) & 255) - (after_chain(x & ~1u, 1, 200) & 255);
    const uint32_t v = after_chain(step + texels[y * kSize + x], 2, 200);
    return v % 3 == 0 ? 0 : after_chain(v, 3, 200);
  }));
}

}  // namespace
}  // namespace scoria::test
