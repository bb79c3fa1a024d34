// Sampling has fast paths that depend on the instruction set and on what the other lanes do. None may change a bit.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <limits>
#include <tuple>

#include "core/base/active_isa.h"
#include "core/image/image_layout.h"
#include "examples/kit/random.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/sample.h"
#include "shader_jit/texel/shared_routine.h"
#include "tests/shader_jit/texel/isa_sweep.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

constexpr uint32_t kWidth = 16;
using Results = std::array<std::array<uint32_t, kWidth>, 4>;

struct Call {
  CombinedDescriptor descriptor;
  float coordinates[3][kWidth];
  Results results;
};

struct Case {
  VkFormat format;
  ir::ImageDim dim;
  VkSamplerAddressMode address;
  float anisotropy = 1;
  VkFilter mag_filter = VK_FILTER_LINEAR;
  uint32_t levels = 6;
};

// The second parameter is whether the image is tiled.
class SamplingBits : public testing::TestWithParam<std::tuple<Case, bool>> {
 protected:
  static const Case& state() { return std::get<Case>(GetParam()); }

  void SetUp() override {
    const Case& param = state();
    const bool cube = param.dim == ir::ImageDim::Cube;
    const VkExtent3D extent = {37, cube ? 37u : 22u, param.dim == ir::ImageDim::D3 ? 9u : 1u};
    const ImageLayout layout({param.format, extent, param.levels, cube ? 6u : 1u, 1, std::get<bool>(GetParam())});
    memory_.resize(layout.size() + kTexelReadSlack);
    // No exponent is all ones, as the bits of a NaN are not promised.
    for (std::byte& byte : memory_) byte = static_cast<std::byte>(random_.bits() & 0xdf);
    std::vector<Surface> levels;
    for (uint32_t i = 0; i < param.levels; ++i) {
      levels.push_back(layout.surface(memory_.data(), format_info(param.format).aspects(), i));
    }
    call_.descriptor.image = make_image_descriptor(levels, VK_IMAGE_VIEW_TYPE_2D, {}, table_);
    VkSamplerCreateInfo info{};
    info.magFilter = param.mag_filter;
    info.minFilter = param.levels == 1 ? param.mag_filter : VK_FILTER_LINEAR;
    info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
    info.addressModeU = info.addressModeV = info.addressModeW = param.address;
    info.anisotropyEnable = VK_TRUE;
    info.maxAnisotropy = param.anisotropy;
    info.maxLod = VK_LOD_CLAMP_NONE;
    call_.descriptor.sampler = make_sampler_descriptor(info);
  }

  // With more lanes than a call has, each vector is repeated.
  void emit(Val args, bool shared, uint32_t lanes = kWidth) const {
    ImageRequest request;
    uint32_t operands = 0;
    for (uint32_t axis = 0; axis < (state().dim == ir::ImageDim::D2 ? 2 : 3); ++axis) {
      const uint32_t arg = static_cast<uint32_t>(ImageArg::X) + axis;
      const Val coordinate = load(kF32[kWidth], args + (offsetof(Call, coordinates) + axis * kWidth * 4));
      request.args[arg] = shuffle(coordinate, lanes, [](uint32_t lane) { return lane % kWidth; });
      operands |= 1u << arg;
    }
    request.operation = ImageOperation(ir::Op::ImageSample, {.dim = state().dim}, operands, lanes);
    request.state = {call_.descriptor.image.key, call_.descriptor.sampler.key};
    request.image = args;
    request.sampler = args + offsetof(CombinedDescriptor, sampler);
    request.mask = constant(kBool[lanes], true);
    request.prefetches = constant(kBool, true);
    const Channels results = shared ? call_image_routine(request, make_image_call_frame(lanes)) : sample_image(request);
    for (uint32_t i = 0; i < 4; ++i) {
      store(args + (offsetof(Call, results) + i * kWidth * 4),
            slice(broadcast(results[i], lanes), lanes - kWidth, kWidth));
    }
  }

  void place_quad(uint32_t quad) {
    const float step = 0.01f * static_cast<float>(1 << random_.below(5));
    for (float* axis : call_.coordinates) {
      const float origin = random_.between(-1.5f, 1.5f);
      const float per_x = random_.between(-step, step);
      const float per_y = random_.between(-step, step);
      const std::array<float, 4> corners = {origin, origin + per_x, origin + per_y, origin + per_x + per_y};
      std::ranges::copy(corners, axis + quad * 4);
    }
  }

  // All quads as one block of pixels.
  void place_block() {
    for (float* axis : call_.coordinates) {
      const float origin = random_.between(-0.2f, 1.2f);
      const float per_x = random_.between(-0.03f, 0.03f);
      const float per_y = random_.between(-0.03f, 0.03f);
      for (uint32_t lane = 0; lane < kWidth; ++lane) {
        axis[lane] = origin + per_x * static_cast<float>((lane & 1) | (lane >> 1 & 2)) +
                     per_y * static_cast<float>((lane >> 1 & 1) | (lane >> 2 & 2));
      }
    }
  }

  void move_to_texel_centres() {
    const std::array<uint32_t, 2> size = {call_.descriptor.image.width, call_.descriptor.image.height};
    for (size_t axis = 0; axis < size.size(); ++axis) {
      const auto texels = static_cast<float>(size[axis]);
      for (float& coordinate : call_.coordinates[axis]) coordinate = (std::floor(coordinate * texels) + 0.5f) / texels;
    }
  }

  Results run(const IsaRoutine& routine) {
    routine(&call_);
    return call_.results;
  }

  kit::Random random_{7};
  std::vector<std::byte> memory_;
  LevelTable table_;
  Call call_{};
};

TEST_P(SamplingBits, DependNeitherOnThePathNorOnOtherQuads) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  constexpr std::array<float, 6> kWild = {kInfinity, -kInfinity, std::numeric_limits<float>::quiet_NaN(),
                                          3e38f,     -1e9f,      0};
  std::vector<IsaRoutine> routines = compile_for_each_isa([&](Val args) { emit(args, false); });
  routines.emplace_back(active_isa(), [&](Val args) { emit(args, true); });
  routines.emplace_back(active_isa(), [&](Val args) { emit(args, false, 2 * kWidth); });
  for (uint32_t round = 0; round < 2000; ++round) {
    for (uint32_t quad = 0; quad < 4; ++quad) place_quad(quad);
    if (round % 2 != 0) place_block();
    if (round % 8 == 7) move_to_texel_centres();
    const Results want = run(routines[0]);
    for (const IsaRoutine& routine : routines) ASSERT_EQ(run(routine), want) << routine.name() << ", round " << round;

    for (float* axis : call_.coordinates) {
      for (uint32_t lane = 4; lane < kWidth; ++lane) {
        if (random_.below(3) == 0) axis[lane] = kWild[random_.below(kWild.size())];
      }
    }
    for (const IsaRoutine& routine : routines) {
      const Results got = run(routine);
      for (uint32_t i = 0; i < 4; ++i) {
        ASSERT_TRUE(std::equal(got[i].begin(), got[i].begin() + 4, want[i].begin())) << routine.name() << " " << round;
      }
    }
  }
}

constexpr auto kD2 = ir::ImageDim::D2;
constexpr auto kRepeat = VK_SAMPLER_ADDRESS_MODE_REPEAT;

INSTANTIATE_TEST_SUITE_P(
    States, SamplingBits,
    testing::Combine(
        testing::Values(
            Case{VK_FORMAT_R8G8B8A8_UNORM, kD2, kRepeat}, Case{VK_FORMAT_B8G8R8A8_SRGB, kD2, kRepeat, 16},
            Case{VK_FORMAT_R8_UNORM, kD2, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT},
            Case{VK_FORMAT_D16_UNORM, kD2, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER},
            Case{VK_FORMAT_R8G8B8A8_SRGB, kD2, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER},
            Case{VK_FORMAT_R16G16B16A16_SFLOAT, kD2, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE},
            Case{VK_FORMAT_R32G32B32_SFLOAT, kD2, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE, 1, VK_FILTER_NEAREST},
            Case{VK_FORMAT_R8G8B8A8_UNORM, kD2, kRepeat, 1, VK_FILTER_LINEAR, 1},
            Case{VK_FORMAT_R8_UNORM, kD2, kRepeat, 1, VK_FILTER_NEAREST, 1},
            Case{VK_FORMAT_R16G16B16A16_SFLOAT, kD2, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, 1, VK_FILTER_LINEAR, 1},
            Case{VK_FORMAT_R8G8B8A8_UNORM, ir::ImageDim::Cube, kRepeat},
            Case{VK_FORMAT_R8G8_UNORM, ir::ImageDim::D3, kRepeat}, Case{VK_FORMAT_R32G32B32A32_SFLOAT, kD2, kRepeat},
            Case{VK_FORMAT_R16G16B16A16_SFLOAT, ir::ImageDim::Cube, kRepeat},
            Case{VK_FORMAT_B10G11R11_UFLOAT_PACK32, kD2, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1, VK_FILTER_LINEAR,
                 1}),
        testing::Bool()));

}  // namespace
}  // namespace scoria::jit
