// The generated codec against the scalar one in core/, for every format, on each instruction set.
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/format/srgb.h"
#include "core/format/texel_codec.h"
#include "examples/kit/random.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/codec.h"
#include "shader_jit/texel/srgb.h"
#include "tests/shader_jit/texel/isa_sweep.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kWidth = 16;

struct Vectors {
  uint32_t in[4][kWidth];
  uint32_t out[4][kWidth];
};

using Transform = FunctionRef<std::array<Val, 4>(const std::array<Val, 4>&)>;

std::vector<IsaRoutine> compile(Transform transform) {
  return compile_for_each_isa([&](Val args) {
    std::array<Val, 4> in;
    for (uint32_t i = 0; i < 4; ++i) in[i] = load(kU32[kWidth], args + i * kWidth * 4);
    const std::array<Val, 4> out = transform(in);
    for (uint32_t i = 0; i < 4; ++i) {
      if (out[i].present()) store(args + (4 + i) * kWidth * 4, out[i]);
    }
  });
}

std::array<uint32_t, 4> lane_of(const uint32_t (&vectors)[4][kWidth], uint32_t lane) {
  return {vectors[0][lane], vectors[1][lane], vectors[2][lane], vectors[3][lane]};
}

// Normalised values of fewer than 16 bits are scaled by a rounded reciprocal, and sRGB is in fixed point.
bool is_close(const Channel& channel, uint32_t got, uint32_t want) {
  const bool is_float = channel.type == NumericType::Sfloat || channel.type == NumericType::Ufloat;
  if (is_float && std::isnan(std::bit_cast<float>(want))) return std::isnan(std::bit_cast<float>(got));
  if (channel.type == NumericType::Srgb) {
    return linear_to_srgb8(std::bit_cast<float>(got)) == linear_to_srgb8(std::bit_cast<float>(want)) &&
           std::fabs(std::bit_cast<float>(got) - std::bit_cast<float>(want)) < 1e-4f;
  }
  const bool scaled = (channel.type == NumericType::Unorm && channel.bits < 16) || channel.type == NumericType::Snorm;
  if (!scaled || std::fabs(std::bit_cast<float>(want)) == 1) return got == want;
  return got - want + 1 <= 2;
}

TEST(TexelCodec, DecodesEveryFormatAsCoreDoes) {
  for (const FormatInfo& format : all_formats()) {
    if (!can_sample(format.format) || format.kind == FormatKind::DepthStencil) continue;
    for (const IsaRoutine& routine : compile([&](const TexelWords& words) { return decode(format, words); })) {
      kit::Random random(format.format);
      for (uint32_t round = 0; round < 64; ++round) {
        Vectors vectors{};
        for (auto& word : vectors.in) {
          for (uint32_t lane = 1; lane < kWidth; ++lane) word[lane] = lane == 1 ? ~0u : random.bits();
        }
        routine(&vectors);
        for (uint32_t lane = 0; lane < kWidth; ++lane) {
          const auto words = lane_of(vectors.in, lane);
          const VkClearColorValue want = decode_texel(format, reinterpret_cast<const std::byte*>(words.data()));
          for (uint32_t i = 0; i < 4; ++i) {
            ASSERT_TRUE(is_close(format.channels[i], vectors.out[i][lane], want.uint32[i]))
                << format.name << " on " << routine.name() << ", channel " << i << ": " << std::hex
                << vectors.out[i][lane] << ", not " << want.uint32[i];
          }
        }
      }
    }
  }
}

uint32_t channel_value(const FormatInfo& format, kit::Random& random) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  constexpr std::array<float, 10> kEdges = {0, -0.0f, 1, -1, 0.5f, 1e-6f, 65520, 1e20f, kInfinity, -kInfinity};
  if (format.is_integer()) return static_cast<uint32_t>(static_cast<int32_t>(random.bits()) >> random.below(32));
  if (random.below(4) == 0) return std::bit_cast<uint32_t>(kEdges[random.below(kEdges.size())]);
  if (random.below(32) == 0) return 0x7fc00000;
  return std::bit_cast<uint32_t>(random.between(-1.2f, 1.2f) / static_cast<float>(1 << random.below(3) * 5));
}

TEST(TexelCodec, EncodesEveryFormatAsCoreDoes) {
  for (const FormatInfo& format : all_formats()) {
    if (!can_render(format.format) || format.is_srgb()) continue;
    for (const IsaRoutine& routine : compile([&](const Channels& channels) { return encode(format, channels); })) {
      kit::Random random(format.format);
      for (uint32_t round = 0; round < 64; ++round) {
        Vectors vectors{};
        for (auto& channel : vectors.in) {
          for (uint32_t& value : channel) value = channel_value(format, random);
        }
        routine(&vectors);
        for (uint32_t lane = 0; lane < kWidth; ++lane) {
          const PackedTexel packed =
              pack_color(format.format, std::bit_cast<VkClearColorValue>(lane_of(vectors.in, lane)));
          std::array<uint32_t, 4> want{};
          std::memcpy(want.data(), packed.bytes.data(), sizeof want);
          ASSERT_EQ(lane_of(vectors.out, lane), want) << format.name << " on " << routine.name() << " from "
                                                      << testing::PrintToString(lane_of(vectors.in, lane));
        }
      }
    }
  }
}

TEST(TexelCodec, SrgbEncodingIsNearestAwayFromTies) {
  const auto encode_srgb = [](const Channels& in) { return Channels{linear_to_srgb(bitcast(in[0], kF32))}; };
  for (const IsaRoutine& routine : compile(encode_srgb)) {
    for (uint32_t first = 0; first < 1 << 16; first += kWidth) {
      const auto linear = [first](uint32_t lane) { return std::pow(static_cast<float>(first + lane) / 65000, 2.0f); };
      Vectors vectors{};
      for (uint32_t lane = 0; lane < kWidth; ++lane) vectors.in[0][lane] = std::bit_cast<uint32_t>(linear(lane));
      routine(&vectors);
      for (uint32_t lane = 0; lane < kWidth; ++lane) {
        const double x = std::min(linear(lane), 1.0f);
        const double want = 255 * (x <= 0.0031308 ? x * 12.92 : 1.055 * std::pow(x, 1 / 2.4) - 0.055);
        ASSERT_NEAR(vectors.out[0][lane], want, 0.504) << x << " on " << routine.name();
      }
    }
  }
}

TEST(TexelCodec, FixedPointSrgbIsWithinATwentiethOfAStep) {
  const auto widen = [](const Channels& in) { return Channels{srgb_to_linear_fixed(bitcast(in[0], kU16))}; };
  const std::array<float, 256>& exact = srgb_to_linear_table();
  for (const IsaRoutine& routine : compile(widen)) {
    for (uint32_t code = 0; code < 256; ++code) {
      Vectors vectors{};
      vectors.in[0][0] = code * 256;
      routine(&vectors);
      const double tolerance = code == 0 || code == 255 ? 0 : (exact[code + 1] - exact[code]) / 20;
      ASSERT_NEAR(vectors.out[0][0] / (255.0 * 256), exact[code], tolerance) << code << " on " << routine.name();
    }
  }
}

}  // namespace
}  // namespace scoria::jit
