// Sampling through the loader, against tests/shader_jit/texel/texture_model.h.
#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "tests/shader_jit/texel/texture_model.h"
#include "tests/support/fixture.h"

namespace scoria::test {
namespace {

// Half a step of an 8-bit weight, on each of three axes and between levels.
constexpr double kTolerance = 4 * 0.5 / 256;
constexpr uint32_t kQueries = 512;

VkSamplerCreateInfo sampler_info(VkFilter filter, VkSamplerAddressMode address = VK_SAMPLER_ADDRESS_MODE_REPEAT) {
  VkSamplerCreateInfo info{};
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  info.magFilter = info.minFilter = filter;
  info.mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST;
  info.addressModeU = info.addressModeV = info.addressModeW = address;
  info.maxLod = VK_LOD_CLAMP_NONE;
  info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  return info;
}

class Sampling : public DeviceTest {
 protected:
  // Random texels, in a format of four bytes, of four floats, or of one float depth.
  void make_texture(const kit::ImageDesc& desc) {
    image_ = image(desc);
    const bool is_3d = desc.view_type == VK_IMAGE_VIEW_TYPE_3D;
    model_ = {};
    model_.axes = is_3d ? 3 : desc.view_type == VK_IMAGE_VIEW_TYPE_1D_ARRAY ? 1 : 2;
    model_.cube = desc.view_type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
    model_.border = {1, 1, 1, 1};
    for (uint32_t index = 0; index < desc.levels; ++index) {
      const VkExtent3D extent = image_.extent(index);
      const uint32_t slices = is_3d ? extent.depth : desc.layers;
      ModelLevel& level = model_.levels.emplace_back();
      level.size = {static_cast<int>(extent.width), static_cast<int>(extent.height), static_cast<int>(slices)};
      level.texels.resize(size_t{extent.width} * extent.height * slices);
      fill_level(level, index);
    }
  }

  // Evaluates `expression` of the vec4 `q` and the float `lod`. Runs of neighbouring queries alternate with scattered
  // ones.
  void check(const VkSamplerCreateInfo& info, const std::string& type, const std::string& expression,
             const std::function<Color(const Color& q, double lod)>& expected, double tolerance = kTolerance) {
    model_.sampler = info;
    std::vector<Float4> queries;
    for (uint32_t i = 0; i < kQueries; ++i) {
      const bool near = i % 4 != 0 && i % 64 < 32;
      Float4 q{};
      for (size_t k = 0; k < 4; ++k) {
        q[k] = near ? queries[queries.size() - 2][k] + random_.between(-0.02f, 0.02f) : random_.between(-1.5f, 2.5f);
      }
      const Float4 lod = near ? queries.back() : Float4{random_.between(-1, 4.5f)};
      queries.insert(queries.end(), {q, lod});
    }
    const kit::Buffer results = zeroed_buffer(kQueries * sizeof(Float4));
    const kit::Shader shader = comp("layout(local_size_x = 16) in; layout(binding = 0) uniform " + type + R"( t;
      layout(binding = 1) buffer Queries { vec4 queries[]; };
      layout(binding = 2) buffer Results { vec4 results[]; };
      void main() {
        uint i = gl_GlobalInvocationID.x;
        vec4 q = queries[2 * i];
        float lod = queries[2 * i + 1].x;
        results[i] = vec4()" + expression +
                                    "); }");
    dispatch(shader, {binding(), kit::storage(buffer(queries)), kit::storage(results)}, kQueries / 16);
    for (size_t i = 0; i < kQueries; ++i) {
      const Float4& q = queries[2 * i];
      const Color want = expected({q[0], q[1], q[2], q[3]}, queries[2 * i + 1][0]);
      for (size_t k = 0; k < 4; ++k) {
        ASSERT_NEAR(results.as<Float4>()[i][k], want[k], tolerance)
            << expression << ", query " << i << ", format " << image_.desc.format << ", address " << info.addressModeU;
      }
    }
  }

  static kit::Shader shader_of(const std::string& expression) {
    const std::string declarations = R"(layout(binding = 0) uniform sampler2D t;
      layout(location = 0) in vec2 uv;
      layout(location = 0) out vec4 color;)";
    return frag(declarations + "void main() { color = " + expression + "; }");
  }

  // The colours of an 8x8 pass that evaluates `expression` of the vec2 `uv`.
  kit::Pixels<Float4> shade(const VkSamplerCreateInfo& info, const std::string& expression) {
    model_.sampler = info;
    const kit::Pass pass = make_pass({.width = 8, .height = 8, .color = VK_FORMAT_R32G32B32A32_SFLOAT});
    draw(pass, {.shaders = {fullscreen_vert(), shader_of(expression)}, .bindings = {binding()}}, 3);
    return read<Float4>(pass.color());
  }

  Color plain(const Color& q, double lod) const { return model_.sample({q[0], q[1]}, 0, lod); }
  auto plain() const {
    return [this](const Color& q, double lod) { return plain(q, lod); };
  }
  // One component of the four texels around `q` in the first level, in the order of a gather.
  Color corners(const Color& q, size_t component, const Texel& offset = {}) const {
    const ModelLevel& level = model_.levels[0];
    const auto first = [&](size_t axis) {
      return static_cast<int>(std::floor(std::round((q[axis] * level.size[axis] - 0.5) * 256) / 256)) + offset[axis];
    };
    const auto at = [&](int i, int j) { return model_.read(level, {first(0) + i, first(1) + j, 0})[component]; };
    return {at(0, 1), at(1, 1), at(1, 0), at(0, 0)};
  }

  kit::Binding binding() { return kit::sampled(image_, kit::make_sampler_from(device(), model_.sampler)); }

  TextureModel model_;

 private:
  void fill_level(ModelLevel& level, uint32_t index) {
    const VkFormat format = image_.desc.format;
    std::vector<uint8_t> bytes;
    std::vector<float> floats;
    for (Color& texel : level.texels) {
      for (size_t i = 0; i < (format == VK_FORMAT_D32_SFLOAT ? 1 : 4); ++i) {
        bytes.push_back(static_cast<uint8_t>(random_.bits()));
        const double value = bytes.back() / 255.0;
        const double linear = value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
        floats.push_back(static_cast<float>(value));
        texel[i] = format == VK_FORMAT_R8G8B8A8_SRGB && i < 3 ? linear : value;
      }
    }
    if (format == VK_FORMAT_R32G32B32A32_SFLOAT || format == VK_FORMAT_D32_SFLOAT) {
      kit::upload(device(), image_, floats, {index});
    } else {
      kit::upload(device(), image_, bytes, {index});
    }
  }

  kit::Random random_{11};
  kit::Image image_;

  void TearDown() override { image_ = {}; }
};

int nearest_layer(double layer, int count) { return std::clamp(static_cast<int>(std::nearbyint(layer)), 0, count - 1); }

TEST_F(Sampling, EveryAddressModeAndFilterFollowsTheModel) {
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R32G32B32A32_SFLOAT}) {
    make_texture({.format = format, .width = 29, .height = 14, .levels = 5});
    for (int address = 0; address <= VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE; ++address) {
      for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
        check(sampler_info(filter, VkSamplerAddressMode(address)), "sampler2D", "textureLod(t, q.xy, lod)", plain());
      }
    }
  }
}

TEST_F(Sampling, LinearImagesFilterLikeTiledOnes) {
  make_texture({.width = 13, .height = 7, .tiling = VK_IMAGE_TILING_LINEAR});
  check(sampler_info(VK_FILTER_LINEAR), "sampler2D", "textureLod(t, q.xy, lod)", plain());
}

TEST_F(Sampling, OffsetsWrapEvenWhenLargerThanTheLevel) {
  for (const uint32_t width : {16u, 19u}) {
    make_texture({.width = width, .height = 8, .levels = 5});
    for (int address = 0; address <= VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE; ++address) {
      check(sampler_info(VK_FILTER_LINEAR, VkSamplerAddressMode(address)), "sampler2D",
            "textureLodOffset(t, q.xy, lod, ivec2(-8, 7))",
            [&](const Color& q, double lod) { return model_.sample({q[0], q[1]}, 0, lod, {-8, 7}); });
    }
  }
}

TEST_F(Sampling, TheBiasedAndClampedLodChoosesTheFilter) {
  make_texture({.width = 32, .height = 32, .levels = 6});
  for (const float max_lod : {0.25f, 2.5f}) {
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_NEAREST);
    (max_lod < 1 ? info.minFilter : info.magFilter) = VK_FILTER_LINEAR;
    info.mipLodBias = -0.75f;
    info.maxLod = max_lod;
    check(info, "sampler2D", "textureLod(t, q.xy, lod)", plain());
  }
}

TEST_F(Sampling, UnnormalisedCoordinatesCountTexels) {
  make_texture({.width = 9, .height = 5});
  VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  info.maxLod = 0;
  info.unnormalizedCoordinates = VK_TRUE;
  check(info, "sampler2D", "textureLod(t, q.xy * 4, 0)",
        [&](const Color& q, double) { return plain({q[0] * 4, q[1] * 4}, 0); });
}

TEST_F(Sampling, LayersAreRoundedAndClamped) {
  make_texture({.width = 16, .height = 9, .levels = 4, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  check(sampler_info(VK_FILTER_LINEAR), "sampler2DArray", "textureLod(t, q.xyz, lod)",
        [&](const Color& q, double lod) { return model_.sample({q[0], q[1]}, nearest_layer(q[2], 3), lod); });
  make_texture({.width = 21, .levels = 4, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_1D_ARRAY});
  check(sampler_info(VK_FILTER_LINEAR), "sampler1DArray", "textureLod(t, q.xy, lod)",
        [&](const Color& q, double lod) { return model_.sample({q[0]}, nearest_layer(q[1], 2), lod); });
}

TEST_F(Sampling, VolumesFilterAlongThreeAxes) {
  make_texture({.width = 12, .height = 9, .depth = 7, .levels = 4, .view_type = VK_IMAGE_VIEW_TYPE_3D});
  for (const auto address : {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER}) {
    check(sampler_info(VK_FILTER_LINEAR, address), "sampler3D", "textureLod(t, q.xyz, lod)",
          [&](const Color& q, double lod) { return model_.sample({q[0], q[1], q[2]}, 0, lod); });
  }
}

class CubicSampling : public Sampling {
 protected:
  void SetUp() override { open({.extensions = {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}}); }
};

TEST_F(CubicSampling, FollowsCatmullRomInEveryAddressMode) {
  make_texture({.width = 19, .height = 8, .levels = 5});
  for (int address = 0; address <= VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE; ++address) {
    check(sampler_info(VK_FILTER_CUBIC_EXT, VkSamplerAddressMode(address)), "sampler2D",
          "textureLodOffset(t, q.xy, lod, ivec2(-3, 2))",
          [&](const Color& q, double lod) { return model_.sample({q[0], q[1]}, 0, lod, {-3, 2}); });
  }
}

TEST_F(CubicSampling, MayApplyToOnlyOneOfMagnificationAndMinification) {
  make_texture({.format = VK_FORMAT_R8G8B8A8_SRGB, .width = 16, .height = 16, .levels = 5});
  for (const VkFilter other : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
    VkSamplerCreateInfo info = sampler_info(other);
    (other == VK_FILTER_LINEAR ? info.minFilter : info.magFilter) = VK_FILTER_CUBIC_EXT;
    check(info, "sampler2D", "textureLod(t, q.xy, lod)", plain());
  }
}

TEST_F(CubicSampling, SuitsEveryViewType) {
  const VkSamplerCreateInfo info = sampler_info(VK_FILTER_CUBIC_EXT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  make_texture({.width = 21, .levels = 4, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_1D_ARRAY});
  check(info, "sampler1DArray", "textureLod(t, q.xy, lod)",
        [&](const Color& q, double lod) { return model_.sample({q[0]}, nearest_layer(q[1], 2), lod); });
  make_texture({.width = 12, .height = 9, .depth = 7, .levels = 4, .view_type = VK_IMAGE_VIEW_TYPE_3D});
  check(info, "sampler3D", "textureLod(t, q.xyz / 2, lod)",
        [&](const Color& q, double lod) { return model_.sample({q[0] / 2, q[1] / 2, q[2] / 2}, 0, lod); });
  make_texture({.width = 10, .height = 10, .levels = 4, .layers = 12, .view_type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY});
  check(info, "samplerCubeArray", "textureLod(t, vec4(q.xyz - 0.5, q.w), lod)", [&](const Color& q, double lod) {
    return model_.sample({q[0] - 0.5, q[1] - 0.5, q[2] - 0.5}, nearest_layer(q[3], 2), lod);
  });
}

TEST_F(CubicSampling, MinimumAndMaximumTakeTheTexelsThatHaveWeight) {
  make_texture({.width = 16, .height = 16});
  for (const auto mode : {VK_SAMPLER_REDUCTION_MODE_MIN, VK_SAMPLER_REDUCTION_MODE_MAX}) {
    const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                                     mode};
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_CUBIC_EXT);
    info.pNext = &reduction;
    model_.reduction = mode;
    // A quarter of these lie on a texel's centre.
    check(info, "sampler2D", "textureLod(t, floor(q.xy * 64) / 64, 0)",
          [&](const Color& q, double) { return plain({std::floor(q[0] * 64) / 64, std::floor(q[1] * 64) / 64}, 0); });
  }
}

TEST_F(Sampling, CubesFilterAcrossEdges) {
  make_texture({.width = 10, .height = 10, .levels = 4, .layers = 12, .view_type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY});
  for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
    check(sampler_info(filter), "samplerCubeArray", "textureLod(t, vec4(q.xyz - 0.5, q.w), lod)",
          [&](const Color& q, double lod) {
            return model_.sample({q[0] - 0.5, q[1] - 0.5, q[2] - 0.5}, nearest_layer(q[3], 2), lod);
          });
  }
}

TEST_F(Sampling, TheLongerGradientGivesTheLod) {
  make_texture({.width = 32, .height = 16, .levels = 6});
  check(sampler_info(VK_FILTER_LINEAR), "sampler2D", "textureGrad(t, q.xy, q.zw / 8, vec2(0, lod / 8))",
        [&](const Color& q, double lod) {
          return plain(q, std::log2(std::max(std::hypot(q[2] * 4, q[3] * 2), std::fabs(lod * 2))));
        });
}

TEST_F(Sampling, ImplicitLodComesFromTheQuad) {
  make_texture({.width = 64, .height = 16, .levels = 7});
  const VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR);
  const double lod = std::log2(std::hypot(64 * 0.25, 16 * 2) / 8);
  const auto colors = shade(info, "texture(t, mat2(0.1, 0.2, 0.25, 2) * uv, -0.5)");
  const auto lods = shade(info, "textureQueryLod(t, mat2(0.1, 0.2, 0.25, 2) * uv).xyxy");
  for (uint32_t i = 0; i < 64; ++i) {
    const uint32_t row = i / 8;
    const double u = (i % 8 + 0.5) / 8;
    const double v = (row + 0.5) / 8;
    EXPECT_NEAR(colors.texels[i][0], plain({0.1 * u + 0.25 * v, 0.2 * u + 2 * v}, lod - 0.5)[0], kTolerance);
    EXPECT_NEAR(lods.texels[i][1], lod, 0.001);
  }
}

TEST_F(Sampling, AnisotropyAveragesProbesAlongTheMajorAxis) {
  make_texture({.width = 64, .height = 64, .levels = 7});
  VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR);
  info.anisotropyEnable = VK_TRUE;
  info.maxAnisotropy = 4;
  // 16 texels by 1: four probes, each of four texels.
  check(info, "sampler2D", "textureGrad(t, q.xy, vec2(1.0 / 64, 0), vec2(0, 0.25))", [&](const Color& q, double) {
    Color mean{};
    for (const double along : {-0.375, -0.125, 0.125, 0.375}) {
      for (size_t i = 0; i < 4; ++i) mean[i] += plain({q[0], q[1] + along * 0.25}, 2)[i] / 4;
    }
    return mean;
  });
}

TEST_F(Sampling, GatherGivesOneComponentOfFourTexels) {
  make_texture({.width = 16, .height = 8, .levels = 3, .swizzle = {.g = VK_COMPONENT_SWIZZLE_A}});
  check(
      sampler_info(VK_FILTER_NEAREST), "sampler2D", "textureGatherOffset(t, q.xy, ivec2(q.z * 4, -3), 1)",
      [&](const Color& q, double) { return corners(q, 3, {static_cast<int>(q[2] * 4), -3}); }, 1e-6);
}

TEST_F(Sampling, DepthIsComparedBeforeFiltering) {
  make_texture({.format = VK_FORMAT_D32_SFLOAT, .width = 11, .height = 6});
  for (Color& texel : model_.levels[0].texels) texel.fill(0.401 < texel[0] ? 1 : 0);
  VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR);
  info.compareEnable = VK_TRUE;
  info.compareOp = VK_COMPARE_OP_LESS;
  check(info, "sampler2DShadow", "textureLod(t, vec3(q.xy, 0.401), 0)", plain());
}

TEST_F(Sampling, ReductionTakesTheExtremeOfTheFootprint) {
  make_texture({.width = 8, .height = 8});
  for (const auto mode : {VK_SAMPLER_REDUCTION_MODE_MIN, VK_SAMPLER_REDUCTION_MODE_MAX}) {
    const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                                     mode};
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR);
    info.pNext = &reduction;
    // On the centre of a row, so that the next row has no weight.
    check(info, "sampler2D", "textureLod(t, floor(q.xy * 8) / 8 + vec2(0, 1.0 / 16), 0).x",
          [&](const Color& q, double) {
            const Color taps = corners({std::floor(q[0] * 8) / 8, (std::floor(q[1] * 8) + 0.5) / 8}, 0);
            const double value =
                mode == VK_SAMPLER_REDUCTION_MODE_MIN ? std::min(taps[2], taps[3]) : std::max(taps[2], taps[3]);
            return Color{value, value, value, value};
          });
  }
}

// A shader that has shaded enough pixels is compiled again, with samples inlined and two vectors at a time.
TEST_F(Sampling, APictureStaysTheSameAsItsShaderGetsHot) {
  make_texture({.format = VK_FORMAT_R8G8B8A8_SRGB, .width = 300, .height = 260, .levels = 6});
  model_.sampler = sampler_info(VK_FILTER_LINEAR);
  const kit::Pass pass = make_pass({.width = 1020, .height = 1024});
  for (const std::string expression : {"texture(t, uv * uv.yx * 9)", "texture(t, uv * 5) * texture(t, uv.yx * uv)"}) {
    const kit::Pipeline pipeline =
        graphics(pass, {.shaders = {fullscreen_vert(), shader_of(expression)}, .bindings = {binding()}});
    const auto frame = [&] {
      render(pass, [&](kit::Commands& commands) {
        commands.bind(pipeline);
        vkCmdDraw(commands, 3, 1, 0, 0);
      });
    };
    frame();
    const auto cold = read<uint32_t>(pass.color());
    for (int i = 0; i < 12; ++i) frame();
    EXPECT_TRUE(read<uint32_t>(pass.color()) == cold) << expression;
  }
}

TEST_F(Sampling, ManySamplesInOneShaderEachFollowTheModel) {
  make_texture({.width = 20, .height = 20, .levels = 5});
  std::string sum = "0";
  for (int i = 1; i <= 20; ++i) sum += " + textureLod(t, q.xy + " + std::to_string(i) + ".0 / 32, lod) / 20";
  check(sampler_info(VK_FILTER_LINEAR), "sampler2D", sum, [&](const Color& q, double lod) {
    Color mean{};
    for (int i = 1; i <= 20; ++i) {
      for (size_t k = 0; k < 4; ++k) mean[k] += plain({q[0] + i / 32.0, q[1] + i / 32.0}, lod)[k] / 20;
    }
    return mean;
  });
}

}  // namespace
}  // namespace scoria::test
