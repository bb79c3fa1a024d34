#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <span>

#include "core/format/pixel_kernels.h"
#include "core/format/texel_codec.h"

namespace scoria {
namespace {

std::vector<std::byte> random_bytes(size_t count, std::mt19937& random) {
  std::vector<std::byte> bytes(count);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random());
  return bytes;
}

std::vector<const FormatInfo*> vector_formats() {
  std::vector<const FormatInfo*> formats;
  for (const FormatInfo& format : all_formats()) {
    if (has_vector_codec(format)) formats.push_back(&format);
  }
  return formats;
}

// Whether `texel` is what the scalar codec makes of `color`. Any NaN stands for any other.
bool encodes(const FormatInfo& format, const VkClearColorValue& color, const std::byte* texel) {
  const VkClearColorValue expected = decode_texel(format, pack_color(format.format, color).bytes.data());
  const VkClearColorValue actual = decode_texel(format, texel);
  return std::ranges::equal(expected.float32, actual.float32,
                            [](float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); });
}

VkClearColorValue mix(VkClearColorValue a, const VkClearColorValue& b, float weight) {
  for (int i = 0; i < 4 && weight != 0; ++i) a.float32[i] = a.float32[i] * (1 - weight) + b.float32[i] * weight;
  return a;
}

class Kernels : public testing::TestWithParam<Isa> {
 protected:
  void SetUp() override {
    if (GetParam() > cpu_isa()) GTEST_SKIP() << "this CPU lacks " << isa_name(GetParam());
  }
};

TEST_P(Kernels, BlitsComputeWhatTheScalarCodecDoes) {
  constexpr size_t kWidth = 64;
  const std::vector<const FormatInfo*> formats = vector_formats();
  std::mt19937 random(1);
  for (size_t round = 0; round < formats.size() * formats.size() * 2; ++round) {
    const FormatInfo& source = *formats[round / 2 % formats.size()];
    const FormatInfo& target = *formats[round / 2 / formats.size()];
    const bool linear = round % 2 != 0;
    const std::vector<std::byte> in = random_bytes(1024, random);
    std::array<int32_t, kWidth + 1> columns{};
    std::array<float, kWidth> weights{};
    for (int32_t& column : columns) column = static_cast<int32_t>(random() % 30 * source.texel_bytes);
    for (float& weight : weights) weight = linear ? static_cast<float>(random() % 10) / 10 : 0;
    std::vector<std::byte> out(kWidth * target.texel_bytes);
    const BlitRow row = {in.data(), &in[512], linear ? 0.3f : 0, out.data()};
    pixel_kernels(GetParam())
        .blit({source, target, linear, columns.data(), &columns[1], weights.data(), kWidth, {&row, 1}});
    for (size_t x = 0; x < kWidth; ++x) {
      const auto across = [&](const std::byte* texels) {
        return mix(decode_texel(source, texels + columns[x]), decode_texel(source, texels + columns[x + 1]),
                   weights[x]);
      };
      ASSERT_TRUE(
          encodes(target, mix(across(row.upper), across(row.lower), row.lower_weight), &out[x * target.texel_bytes]))
          << source.name << " to " << target.name << (linear ? ", linear" : ", nearest");
    }
  }
}

TEST_P(Kernels, AveragesComputeWhatTheScalarCodecDoes) {
  constexpr size_t kCount = 53;
  constexpr size_t kPitch = 1024;
  std::mt19937 random(2);
  for (const FormatInfo* format : vector_formats()) {
    const size_t size = format->texel_bytes;
    std::vector<std::byte> in = random_bytes(4 * kPitch, random);
    // No texel has equal samples.
    for (size_t i = 0; i < kPitch; ++i) in[kPitch + i] = ~in[i];
    std::vector<std::byte> out(kCount * size + 1, std::byte{7});
    pixel_kernels(GetParam()).average_texels(*format, in.data(), kPitch, 4, out.data(), kCount);
    for (size_t x = 0; x < kCount; ++x) {
      VkClearColorValue mean{};
      for (size_t sample = 0; sample < 4; ++sample) {
        const VkClearColorValue value = decode_texel(*format, &in[sample * kPitch + x * size]);
        for (int i = 0; i < 4; ++i) mean.float32[i] += value.float32[i] * 0.25f;
      }
      ASSERT_TRUE(encodes(*format, mean, &out[x * size])) << format->name;
    }
    EXPECT_EQ(out.back(), std::byte{7});
  }
}

INSTANTIATE_TEST_SUITE_P(EachIsa, Kernels, testing::ValuesIn(kIsas));

std::vector<std::byte> run_byte_kernels(const PixelKernels& kernels) {
  std::mt19937 random(8);
  const std::vector<std::byte> in = random_bytes(4096, random);
  std::vector<std::byte> out(4096);
  kernels.fill(&out[0], 200, in.data());
  kernels.untile_32(in.data(), &out[256], 64, 3);
  kernels.tile_32(&out[512], in.data(), 100, 4);
  kernels.untile_16(in.data(), &out[2048], 64, 4);
  kernels.tile_16(&out[2304], in.data(), 100, 4);
  kernels.average_bytes(in.data(), 256, 4, &out[768], 250);
  kernels.average_bytes(in.data(), 256, 8, &out[1024], 250);
  out.push_back(static_cast<std::byte>(kernels.copy_while_uniform(in.data(), 0, 4, &out[1280], 250)));
  return out;
}

TEST(PixelKernels, AllInstructionSetsGiveTheSameBytes) {
  for (const Isa isa : std::span(kIsas).subspan(1)) {
    if (isa > cpu_isa()) GTEST_SKIP() << "this CPU lacks " << isa_name(isa);
    EXPECT_TRUE(run_byte_kernels(pixel_kernels(isa)) == run_byte_kernels(pixel_kernels(kIsas.front())))
        << isa_name(isa);
  }
}

}  // namespace
}  // namespace scoria
