#include <gtest/gtest.h>

#include "bench/agreement.h"

namespace bench {
namespace {

// Whether a grey image agrees with one that has change(x, y) added to its green.
bool agrees_after(int (*change)(uint32_t, uint32_t)) {
  const kit::Pixels<kit::Rgba8> grey{640, 360, std::vector<kit::Rgba8>(size_t{640} * 360, {100, 100, 100, 255})};
  kit::Pixels<kit::Rgba8> changed = grey;
  for (uint32_t y = 0; y < grey.height; ++y) {
    for (uint32_t x = 0; x < grey.width; ++x) changed(x, y)[1] = static_cast<uint8_t>(100 + change(x, y));
  }
  return within(difference(grey, changed), kDefaultTolerance);
}

TEST(ImageAgreement, AllowsRoundingAndAFewEdgePixels) {
  EXPECT_TRUE(agrees_after([](uint32_t x, uint32_t y) { return x == y ? 100 : static_cast<int>((x + y) % 3) - 1; }));
}

TEST(ImageAgreement, RejectsATint) {
  EXPECT_FALSE(agrees_after([](uint32_t, uint32_t) { return 4; }));
}

TEST(ImageAgreement, RejectsOneSmallHole) {
  EXPECT_FALSE(agrees_after([](uint32_t x, uint32_t y) { return x / 8 == 9 && y / 8 == 7 ? -60 : 0; }));
}

TEST(ImageAgreement, RejectsScatteredWrongPixels) {
  EXPECT_FALSE(agrees_after([](uint32_t x, uint32_t y) { return x % 10 == 0 && y % 10 == 0 ? 40 : 0; }));
}

TEST(ImageAgreement, RefusesImagesOfDifferentSizes) {
  EXPECT_THROW(difference({1, 2, {{}, {}}}, {2, 1, {{}, {}}}), std::invalid_argument);
}

}  // namespace
}  // namespace bench
