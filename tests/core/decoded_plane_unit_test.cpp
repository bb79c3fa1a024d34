// Slices are decoded when they are asked for, keep to the capacity, and stay while work may be reading them.
#include <gtest/gtest.h>

#include <optional>
#include <random>
#include <thread>
#include <vector>

#include "core/compressed/codec.h"
#include "core/compressed/decoded_plane.h"
#include "core/format/format.h"
#include "tests/support/system.h"

namespace scoria::compressed {
namespace {

// Before any test reads the settings.
const int kCapacityIsSet = test::set_variable("SCORIA_DECODED_MB", "1");
constexpr uint64_t kCapacity = 1 << 20;
constexpr VkFormat kBc1 = VK_FORMAT_BC1_RGBA_UNORM_BLOCK;
constexpr VkExtent3D kAll = {UINT32_MAX, UINT32_MAX, UINT32_MAX};

struct Flags final : DecodedFlags {
  ~Flags() { withdraw(); }
  void raise(uint32_t, uint32_t, uint32_t, std::byte* start) override { texels = start; }
  void lower_all() override { ++lowerings; }

  std::atomic<std::byte*> texels = nullptr;
  uint32_t lowerings = 0;
};

struct RandomImage {
  explicit RandomImage(const ImageShape& shape) : layout(shape), memory(layout.size()) { scramble(); }

  void scramble() {
    for (std::byte& byte : memory) byte = static_cast<std::byte>(random());
  }

  std::shared_ptr<DecodedPlane> plane(VkFormat format, bool foreign = false) {
    return DecodedPlane::of(layout, memory.data(), format, foreign);
  }

  std::mt19937 random{1};
  ImageLayout layout;
  std::vector<std::byte> memory;
};

// Whether the slice holds what its blocks decode to.
bool is_current(const DecodedPlane& plane, const Flags& flags, uint32_t level, uint32_t slice) {
  const Surface blocks = plane.blocks(level);
  const Surface texels = plane.layout().surface(flags.texels, VK_IMAGE_ASPECT_COLOR_BIT, level);
  const BlockSize size = {format_info(blocks.format).block_width, format_info(blocks.format).block_height};
  std::byte block[kMaxBlockTexels * sizeof(Rgba16)];
  for (uint32_t y = 0; y < texels.height; ++y) {
    for (uint32_t x = 0; x < texels.width; ++x) {
      if (x % size.width == 0)
        codec_of(blocks.format).decode(blocks.texel(x / size.width, y / size.height, slice), size, block);
      const std::byte* expected = block + size_t{y % size.height * size.width + x % size.width} * texels.texel_bytes;
      if (std::memcmp(texels.texel(x, y, slice), expected, texels.texel_bytes) != 0) return false;
    }
  }
  return true;
}

// As a shader that goes on sampling does.
bool insist(DecodedPlane& plane, uint32_t slice, Flags& flags) {
  for (int attempt = 0; attempt < 1000; ++attempt) {
    if (plane.request(0, slice, 1, flags)) return true;
  }
  return false;
}

TEST(DecodedPlane, DecodesTheSliceThatIsAskedForInEveryFormat) {
  ASSERT_EQ(kCapacityIsSet, 0);
  const DecodedUse use;
  for (const FormatInfo& format : all_formats()) {
    if (!codec_of(format.format).decode) continue;
    RandomImage image({format.format, {45, 27, 1}, 2, 2, 1, false});
    for (const VkFormat viewed : {format.format, sibling_of(format.format)}) {
      const auto plane = image.plane(viewed);
      Flags flags;
      EXPECT_EQ(decoded_bytes(), 0U);
      ASSERT_TRUE(plane->request(1, 1, 1, flags));
      EXPECT_TRUE(is_current(*plane, flags, 1, 1)) << format.name;
      EXPECT_EQ(decoded_bytes(), plane->layout().surface(nullptr, VK_IMAGE_ASPECT_COLOR_BIT, 1).slice_pitch);
    }
  }
}

TEST(DecodedPlane, AWriteThroughAnAliasRefreshesOnlyWhatIsResident) {
  const DecodedUse use;
  RandomImage image({kBc1, {64, 64, 1}, 1, 2, 1, false});
  const auto plane = image.plane(kBc1);
  Flags flags;
  ASSERT_TRUE(plane->request(0, 0, 1, flags));
  const uint64_t bytes = decoded_bytes();
  image.scramble();
  EXPECT_FALSE(is_current(*plane, flags, 0, 0));
  image.plane(kBc1)->refresh(0, {}, kAll);
  EXPECT_TRUE(is_current(*plane, flags, 0, 0));
  EXPECT_EQ(decoded_bytes(), bytes);
}

TEST(DecodedPlane, AForeignImageIsLookedAtAgainByEachUse) {
  RandomImage image({kBc1, {64, 64, 1}, 1, 1, 1, false});
  const auto plane = image.plane(kBc1, true);
  Flags flags;
  for (uint32_t round = 0; round < 3; ++round) {
    const DecodedUse use;
    EXPECT_EQ(flags.lowerings, round);
    ASSERT_TRUE(plane->request(0, 0, 1, flags));
    EXPECT_TRUE(is_current(*plane, flags, 0, 0));
    image.scramble();
  }
}

// Three slices fit.
TEST(DecodedPlane, ASliceMakesWayOnlyOnceNoWorkCanBeReadingIt) {
  RandomImage image({kBc1, {260, 256, 1}, 1, 8, 1, false});
  const auto plane = image.plane(kBc1);
  Flags flags;
  std::optional<DecodedUse> earlier(std::in_place);
  for (uint32_t slice = 0; slice < 3; ++slice) ASSERT_TRUE(plane->request(0, slice, 1, flags));
  EXPECT_FALSE(insist(*plane, 3, flags));

  const DecodedUse later;
  EXPECT_EQ(flags.lowerings, 1U);
  EXPECT_TRUE(insist(*plane, 0, flags));
  EXPECT_FALSE(insist(*plane, 3, flags));
  earlier.reset();
  EXPECT_TRUE(insist(*plane, 3, flags));
  EXPECT_TRUE(insist(*plane, 4, flags));
  EXPECT_FALSE(insist(*plane, 5, flags));
  for (const uint32_t slice : {0, 3, 4}) EXPECT_TRUE(is_current(*plane, flags, 0, slice));
  EXPECT_LE(decoded_bytes(), kCapacity);
}

TEST(DecodedPlane, ThreadsThatCompeteForRoomReadWholeSlices) {
  RandomImage image({kBc1, {256, 128, 1}, 1, 24, 1, false});
  const auto plane = image.plane(kBc1);
  std::atomic<uint32_t> granted = 0;
  {
    std::vector<std::jthread> threads;
    for (uint32_t seed = 0; seed < 4; ++seed) {
      threads.emplace_back([&, seed] {
        std::mt19937 random(seed);
        for (int round = 0; round < 25; ++round) {
          const DecodedUse use;
          Flags flags;
          const uint32_t slice = random() % 24;
          if (!insist(*plane, slice, flags)) continue;
          ++granted;
          EXPECT_TRUE(is_current(*plane, flags, 0, slice));
          EXPECT_LE(decoded_bytes(), kCapacity);
        }
      });
    }
  }
  EXPECT_GE(granted, 7U);
}

}  // namespace
}  // namespace scoria::compressed
