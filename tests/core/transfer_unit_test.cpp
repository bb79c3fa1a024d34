#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "core/image/blit.h"
#include "core/image/transfer.h"
#include "tests/core/test_surface.h"

namespace scoria {
namespace {

constexpr VkFormat kOneOfEachSize[] = {
    VK_FORMAT_R8_UNORM,           VK_FORMAT_R8G8_UNORM,       VK_FORMAT_R8G8B8_UNORM,       VK_FORMAT_R8G8B8A8_UNORM,
    VK_FORMAT_R16G16B16A16_UNORM, VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};

// Two surfaces with a rectangle placed at random in each, and a twin of the target for a scalar model to write.
struct Scene {
  Scene(VkFormat format, uint32_t source_samples, uint32_t target_samples, std::mt19937& random)
      : extent{1 + static_cast<uint32_t>(random() % 70), 1 + static_cast<uint32_t>(random() % 14), 2},
        from(position(random)),
        to(position(random)),
        source(shape(format, from, source_samples, random), random),
        target(shape(format, to, target_samples, random), random),
        model(target) {}

  static TexelPosition position(std::mt19937& random) {
    const auto pick = [&] { return static_cast<uint32_t>(random() % 2 ? random() % 2 * 4 : random() % 7); };
    return {pick(), pick(), static_cast<uint32_t>(random() % 2)};
  }

  ImageShape shape(VkFormat format, TexelPosition at, uint32_t samples, std::mt19937& random) const {
    const auto margin = [&] { return static_cast<uint32_t>(random() % 2 * (random() % 6)); };
    return {format,           {at.x + extent.width + margin(), at.y + extent.height + margin(), 1}, 1, 3, samples,
            random() % 3 != 0};
  }

  // `write(source_texel, model_texel)` gets sample zero of each.
  template <typename Write>
  void apply_model(Write write) {
    const Surface read = source.surface();
    const Surface written = model.surface();
    for (uint32_t i = 0; i < extent.width * extent.height * extent.depth; ++i) {
      const uint32_t x = i % extent.width;
      const uint32_t y = i / extent.width % extent.height;
      const uint32_t z = i / extent.width / extent.height;
      write(read.texel(from.x + x, from.y + y, from.slice + z), written.texel(to.x + x, to.y + y, to.slice + z));
    }
  }

  VkExtent3D extent;
  TexelPosition from;
  TexelPosition to;
  TestSurface source;
  TestSurface target;
  TestSurface model;
};

TEST(Copy, MovesExactlyTheRegionBetweenAnyTilings) {
  std::mt19937 random(1);
  for (int round = 0; round < 280; ++round) {
    const uint32_t samples = 1 + round % 2;
    Scene scene(kOneOfEachSize[round % 7], samples, samples, random);
    const Surface source = scene.source.surface();
    const Surface target = scene.target.surface();
    copy_region(source, scene.from, target, scene.to, scene.extent);
    scene.apply_model([&](const std::byte* read, std::byte* written) {
      for (uint32_t s = 0; s < samples; ++s) {
        std::memcpy(written + s * target.sample_pitch, read + s * source.sample_pitch, source.texel_bytes);
      }
    });
    ASSERT_TRUE(scene.target.texels() == scene.model.texels()) << "round " << round;
  }
}

TEST(Copy, BandsOfALargeRegionJoinAndStopAtTheSurface) {
  std::mt19937 random(2);
  TestSurface source({VK_FORMAT_R32G32B32A32_UINT, {300, 200, 1}, 1, 1, 1, false}, random);
  TestSurface target({VK_FORMAT_R32G32B32A32_UINT, {300, 190, 1}}, random);
  copy_region(source.surface(), {0, 1, 0}, target.surface(), {0, 3, 0}, {999, 999, 9});
  constexpr size_t kRow = size_t{300} * 16;
  EXPECT_EQ(std::memcmp(&target.texels()[3 * kRow], &source.texels()[kRow], 187 * kRow), 0);
}

TEST(Fill, SetsEverySampleOfTheRectangleAndNoOther) {
  std::mt19937 random(3);
  PackedTexel texel;
  for (std::byte& byte : texel.bytes) byte = static_cast<std::byte>(random());
  for (int round = 0; round < 140; ++round) {
    Scene scene(kOneOfEachSize[round % 7], 1, 2, random);
    scene.extent.depth = 1;
    const Surface target = scene.target.surface();
    fill_rect(target, scene.to.slice, {scene.to.x, scene.to.y, scene.extent.width, scene.extent.height}, texel);
    scene.apply_model([&](const std::byte*, std::byte* written) {
      std::memcpy(written, texel.bytes.data(), target.texel_bytes);
      std::memcpy(written + target.sample_pitch, texel.bytes.data(), target.texel_bytes);
    });
    ASSERT_TRUE(scene.target.texels() == scene.model.texels()) << "round " << round;
  }
}

template <typename Word, typename Combine>
void expect_resolve(VkFormat format, VkResolveModeFlagBits mode, Combine combine) {
  std::mt19937 random(4);
  for (int round = 0; round < 30; ++round) {
    Scene scene(format, 2u << round % 3, 1, random);
    const Surface source = scene.source.surface();
    resolve_region(source, scene.from, scene.target.surface(), scene.to, scene.extent, mode);
    scene.apply_model([&](const std::byte* read, std::byte* written) {
      for (size_t at = 0; at < source.texel_bytes; at += sizeof(Word)) {
        std::vector<Word> samples(source.samples);
        for (size_t s = 0; s < samples.size(); ++s) {
          std::memcpy(&samples[s], read + s * source.sample_pitch + at, sizeof(Word));
        }
        const auto result = static_cast<Word>(combine(samples));
        std::memcpy(written + at, &result, sizeof result);
      }
    });
    ASSERT_TRUE(scene.target.texels() == scene.model.texels()) << format_info(format).name << " round " << round;
  }
}

TEST(Resolve, AveragesUnormCodesToNearest) {
  const auto mean = [](const auto& samples) {
    return std::accumulate(samples.begin(), samples.end(), samples.size() / 2) / samples.size();
  };
  expect_resolve<uint8_t>(VK_FORMAT_B8G8R8A8_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean);
  expect_resolve<uint16_t>(VK_FORMAT_R16G16_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT, mean);
}

TEST(Resolve, OtherModesPickOneSample) {
  expect_resolve<uint16_t>(VK_FORMAT_D16_UNORM, VK_RESOLVE_MODE_MIN_BIT, std::ranges::min);
  expect_resolve<uint8_t>(VK_FORMAT_S8_UINT, VK_RESOLVE_MODE_MAX_BIT, std::ranges::max);
  expect_resolve<uint32_t>(VK_FORMAT_R32_UINT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, [](const auto& s) { return s[0]; });
}

TEST(Resolve, AveragesSrgbInLinearSpaceAndKeepsUniformTexels) {
  std::mt19937 random(5);
  TestSurface source({VK_FORMAT_R8G8B8A8_SRGB, {16, 4, 1}, 1, 1, 4}, random);
  TestSurface target({VK_FORMAT_R8G8B8A8_SRGB, {16, 4, 1}}, random);
  clear_surface(source.surface(), pack_color(VK_FORMAT_R8G8B8A8_SRGB, {{1, 1, 1, 1}}));
  std::memset(source.surface().texel(9, 1, 0, 2), 0, 4);
  std::memset(source.surface().texel(9, 1, 0, 3), 0, 4);
  resolve_rect(source.surface(), {}, target.surface(), {}, {16, 4}, VK_RESOLVE_MODE_AVERAGE_BIT);
  std::vector<std::byte> expected(size_t{16} * 4 * 4, std::byte{255});
  std::memcpy(&expected[size_t{16 + 9} * 4], "\xbc\xbc\xbc\x80", 4);
  EXPECT_EQ(target.texels(), expected);
}

TEST(Blit, MirrorsAndFiltersAtTexelCentres) {
  std::mt19937 random(6);
  TestSurface source({VK_FORMAT_R32_SFLOAT, {2, 1, 2}}, random);
  TestSurface target({VK_FORMAT_R32_SFLOAT, {4, 1, 1}}, random);
  const float values[] = {0, 8, 2, 10};
  for (uint32_t i = 0; i < 4; ++i) std::memcpy(source.surface().texel(i % 2, 0, i / 2), &values[i], 4);
  const auto blit = [&](VkFilter filter) {
    blit_region(source.surface(), {{{0, 0, 0}, {2, 1, 2}}}, target.surface(), {{{4, 0, 0}, {0, 1, 1}}}, filter);
    std::array<float, 4> row{};
    std::memcpy(row.data(), target.texels().data(), sizeof row);
    return row;
  };
  EXPECT_EQ(blit(VK_FILTER_LINEAR), (std::array<float, 4>{9, 7, 3, 1}));
  EXPECT_EQ(blit(VK_FILTER_NEAREST), (std::array<float, 4>{10, 10, 2, 2}));
}

}  // namespace
}  // namespace scoria
