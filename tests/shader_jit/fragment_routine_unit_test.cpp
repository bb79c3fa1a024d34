// The fragment routine called directly: its two forms agree, and quads that share a place keep each other's samples.
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/common/error.h"
#include "core/format/format.h"
#include "examples/kit/random.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/shader.h"
#include "tests/support/shaders.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kBlocks = 32;  // two rows of a tile
constexpr uint32_t kPrimitives = 4;

std::shared_ptr<Shader> make_shader(const kit::Shader& source, std::span<const SetLayout* const> layouts = {}) {
  ShaderSource description;
  description.spirv = source.code;
  description.stage = source.stage;
  description.set_layouts = layouts;
  return Shader::create(description);
}

class FragmentRoutine : public ::testing::Test {
 protected:
  FragmentRoutine() {
    for (auto& record : records_) std::ranges::generate(record, [&] { return random_.between(0, 1); });
    for (uint32_t p = 0; p < kPrimitives; ++p) {
      PrimitiveSetup& setup = setups_[p];
      setup.origin_x = random_.between(64, 128);
      setup.origin_y = setup.w1 = setup.w2 = random_.between(1, 2);
      for (uint32_t plane = 0; plane < 4; ++plane) {
        const bool is_w = plane == PrimitiveSetup::kInverseW;
        // Every other primitive has no perspective.
        const float slope = is_w && p % 2 == 0 ? 0 : 0.004f;
        setup.per_x[plane] = random_.between(-slope, slope);
        setup.per_y[plane] = random_.between(-slope, slope);
        setup.at_origin[plane] = random_.between(0.2f, 0.4f) + (is_w ? 1.0f : 0.0f);
      }
      for (uint32_t k = 0; k < 3; ++k) setup.vertices[k] = records_[p + k];
      setup.provoking = records_[p];
      setup.front_facing = p / 2;
    }
    key_.vertex_slots.add(slot::kPosition, 4);
    key_.vertex_slots.add(slot::kGeneric, 12);
  }

  // Each quad of each block once, with some sample covered.
  std::vector<Quad> random_quads() {
    std::vector<Quad> quads;
    for (uint32_t place = 0; place < 4 * kBlocks; ++place) {
      quads.push_back({static_cast<uint16_t>(place / 12 % kPrimitives), static_cast<uint16_t>(place),
                       (random_.bits() >> (32 - 4 * key_.samples)) | 1u << place % 4});
    }
    return quads;
  }

  std::vector<std::byte> shade(const std::vector<Quad>& quads, bool whole_blocks) {
    const size_t row_bytes = size_t{16} * kLanes * format_info(key_.colors[0].format).texel_bytes;
    std::vector<std::byte> texels(2 * row_bytes * key_.samples);
    // No byte has bit 6, so no float is NaN.
    for (size_t i = 0; i < texels.size(); ++i) texels[i] = static_cast<std::byte>(i * 37 & 0xb7);
    constexpr float kPositions[] = {0.375, 0.125, 0.875, 0.375, 0.125, 0.625, 0.625, 0.875};
    const BoundSets sets;
    const std::byte push_constants[kMaxPushConstantBytes] = {};
    FragmentArgs args{};
    args.resources = {&sets, push_constants};
    args.setups = setups_;
    args.quads = quads.data();
    args.quad_count = static_cast<uint32_t>(quads.size());
    args.tile_x = 64;
    args.sample_positions = args.blend_constants = kPositions;
    args.colors[0] = {texels.data(), row_bytes, 2 * row_bytes};
    key_.whole_blocks = whole_blocks ? 1 : 0;
    Routine& routine = shader_->fragment_routine(key_, sets);
    routine.compile();
    routine.entry<FragmentFunction>()(&args);
    return texels;
  }

  void choose_target(VkFormat format, uint8_t samples, bool blend) {
    key_.samples = samples;
    key_.colors[0] = {.format = format,
                      .write_mask = 15,
                      .blend_enable = static_cast<uint8_t>(blend),
                      .src_color = VK_BLEND_FACTOR_SRC_ALPHA,
                      .dst_color = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                      .src_alpha = VK_BLEND_FACTOR_ONE,
                      .dst_alpha = VK_BLEND_FACTOR_CONSTANT_ALPHA};
  }

  kit::Random random_{3};
  alignas(16) float records_[kPrimitives + 2][16] = {};
  PrimitiveSetup setups_[kPrimitives] = {};
  FragmentKey key_;
  std::shared_ptr<Shader> shader_ = make_shader(test::frag(R"(
    layout(location = 0) in vec4 a;
    layout(location = 1) noperspective in vec4 b;
    layout(location = 2) flat in vec4 c;
    layout(location = 0) out vec4 color;
    void main() {
      if (fract(gl_FragCoord.x * 0.37 + gl_FragCoord.y * 0.11) < 0.2) discard;
      color = gl_FrontFacing ? a * c + gl_FragCoord.z * 0.1 : a * b;
    })"));
};

constexpr VkFormat kFormats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_B8G8R8A8_UNORM,
                                 VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};

TEST_F(FragmentRoutine, WholeBlocksGiveTheBitsOfSingleQuads) {
  for (const VkFormat format : kFormats) {
    for (const int variant : {0, 1, 2, 3}) {
      choose_target(format, variant == 0 ? 1 : 4, variant != 1);
      key_.sample_shading = variant == 3 ? 1 : 0;
      const std::vector<Quad> quads = random_quads();
      const std::vector<std::byte> general = shade(quads, false);
      EXPECT_TRUE(general == shade(quads, true)) << format_info(format).name << " " << variant;
      EXPECT_FALSE(general == shade({quads.begin() + 4, quads.end()}, true)) << "the first block left no mark";
    }
  }
}

TEST_F(FragmentRoutine, QuadsOfOneVectorMayShareAPlace) {
  for (const VkFormat format : kFormats) {
    choose_target(format, 4, true);
    const std::vector<Quad> quads = random_quads();
    std::vector<Quad> halves;
    for (const Quad& quad : quads) {
      const uint32_t first = random_.bits();
      for (const uint32_t part : {first, ~first}) halves.push_back({quad.setup, quad.place, quad.coverage & part});
    }
    EXPECT_TRUE(shade(quads, false) == shade(halves, false)) << format_info(format).name;
  }
}

TEST(ShaderCreation, ADescriptorMustBeInTheLayoutWithItsKind) {
  const kit::Shader source = test::comp("layout(binding = 2) buffer B { int x; }; void main() { x = 1; }");
  const auto create = [&](uint32_t binding, VkDescriptorType type) {
    const SetLayout layout = {{.binding = binding, .type = type, .count = 1, .stride = 16}};
    const SetLayout* const layouts[] = {&layout};
    make_shader(source, layouts);
  };
  EXPECT_NO_THROW(create(2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER));
  EXPECT_THROW(create(1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER), Error);
  EXPECT_THROW(create(2, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE), Error);
  EXPECT_THROW(make_shader(source), Error);
}

TEST(ShaderCreation, EqualKeysNameOneRoutine) {
  const auto shader = make_shader(test::frag("void main() {}"));
  std::vector<Routine*> routines;
  for (int i = 0; i < 8; ++i) {
    FragmentKey key;
    key.samples = static_cast<uint8_t>(1 << i % 4);
    routines.push_back(&shader->fragment_routine(key, {}));
  }
  EXPECT_NE(routines[0], routines[1]);
  for (int i = 0; i < 4; ++i) EXPECT_EQ(routines[i], routines[i + 4]);
  EXPECT_THROW(shader->compute_routine({}), Error);
}

}  // namespace
}  // namespace scoria::jit
