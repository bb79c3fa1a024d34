#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <set>
#include <utility>
#include <vector>

#include "pipeline/tessellation/tessellator.h"

namespace scoria::pipeline {
namespace {

using Domain = jit::TessellationDomain;
using Spacing = jit::TessellationSpacing;
using Levels = std::array<float, 6>;

constexpr Spacing kSpacings[] = {Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd};

// A copy that outlives its tessellator.
struct Pattern {
  uint32_t point_count;
  std::vector<float> u, v;
  std::vector<uint16_t> indices;
};

Pattern tessellate(Domain domain, Spacing spacing, const Levels& levels,
                   jit::VertexOrder order = jit::VertexOrder::Clockwise,
                   VkTessellationDomainOrigin origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT) {
  Tessellator tessellator;
  tessellator.set_mode({domain, spacing, order}, origin);
  const TessellationPattern& p = tessellator.tessellate(levels.data());
  return {p.point_count, {p.u.begin(), p.u.end()}, {p.v.begin(), p.v.end()}, {p.indices.begin(), p.indices.end()}};
}

double area(const Pattern& p, size_t triangle) {
  const uint16_t* i = &p.indices[3 * triangle];
  return (double{p.u[i[1]] - p.u[i[0]]} * (p.v[i[2]] - p.v[i[0]]) -
          double{p.u[i[2]] - p.u[i[0]]} * (p.v[i[1]] - p.v[i[0]])) /
         2;
}

Levels random_levels(std::mt19937& random) {
  Levels levels;
  for (float& level : levels) {
    level = static_cast<float>(random() % (random() % 2 ? 40 : 560) + 1) / 8;
    if (random() % 4 == 0) level = std::nextafter(level, 100.0f);
  }
  // An inner level of 1 has rules of its own.
  for (const int inner : {4, 5}) levels[inner] = std::max(levels[inner], std::nextafter(1.0f, 2.0f));
  return levels;
}

TEST(Tessellator, TheMiddleCellOfAQuadIsCutAsInDirect3D) {
  for (const float level : {1.0f, 2.0f, 3.0f, 7.0f}) {
    const Pattern p = tessellate(Domain::Quads, Spacing::FractionalOdd, {level, level, level, level, level, level});
    int crossings = 0;
    for (size_t i = 0; i < p.indices.size(); ++i) {
      const uint16_t a = p.indices[i];
      const uint16_t b = p.indices[i - i % 3 + (i + 1) % 3];
      if (p.u[a] + p.u[b] != 1 || p.v[a] + p.v[b] != 1) continue;
      EXPECT_EQ(p.u[a] + p.v[a], 1) << level;
      ++crossings;
    }
    EXPECT_EQ(crossings, 2) << level;
  }
}

TEST(Tessellator, TrianglesCoverTheDomainOnceWithDistinctPoints) {
  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    const Domain domain = round % 2 ? Domain::Quads : Domain::Triangles;
    const Pattern p = tessellate(domain, kSpacings[round % 3], random_levels(random));
    double total = 0;
    std::set<std::pair<int, int>> edges;
    for (size_t t = 0; t < p.indices.size() / 3; ++t) {
      ASSERT_GT(area(p, t), 0) << round;
      total += area(p, t);
      for (size_t k = 0; k < 3; ++k) {
        ASSERT_TRUE(edges.emplace(p.indices[3 * t + k], p.indices[3 * t + (k + 1) % 3]).second) << round;
      }
    }
    EXPECT_EQ(total, domain == Domain::Quads ? 1 : 0.5) << round;
    std::set<std::pair<float, float>> points;
    for (uint32_t i = 0; i < p.point_count; ++i) points.emplace(p.u[i], p.v[i]);
    EXPECT_EQ(points.size(), p.point_count) << round;
  }
}

TEST(Tessellator, AnOuterEdgeIsSymmetricAndDependsOnItsLevelAlone) {
  std::mt19937 random(2);
  for (int round = 0; round < 60; ++round) {
    Levels a = random_levels(random);
    Levels b = random_levels(random);
    b[3] = a[0];
    const Pattern triangle = tessellate(Domain::Triangles, kSpacings[round % 3], a);
    const Pattern quad = tessellate(Domain::Quads, kSpacings[round % 3], b);
    std::set<float> left, mirrored_top;
    for (uint32_t i = 0; i < triangle.point_count; ++i) {
      if (triangle.u[i] == 0) left.insert(triangle.v[i]);
    }
    std::set<float> top;
    for (uint32_t i = 0; i < quad.point_count; ++i) {
      if (quad.v[i] == 1) top.insert(quad.u[i]), mirrored_top.insert(1 - quad.u[i]);
    }
    EXPECT_EQ(left, top) << round;
    EXPECT_EQ(top, mirrored_top) << round;
  }
}

TEST(Tessellator, AnOddInnerLevelOfOneMakesNoInteriorPoint) {
  for (const Domain domain : {Domain::Triangles, Domain::Quads}) {
    const Pattern p = tessellate(domain, Spacing::FractionalOdd, {3, 4, 5, 6, 1, 1});
    for (uint32_t i = 0; i < p.point_count; ++i) {
      const float far_edge = domain == Domain::Quads ? std::max(p.u[i], p.v[i]) : p.u[i] + p.v[i];
      EXPECT_TRUE(p.u[i] == 0 || p.v[i] == 0 || far_edge == 1) << i;
    }
    double total = 0;
    for (size_t t = 0; t < p.indices.size() / 3; ++t) total += std::abs(area(p, t));
    EXPECT_EQ(total, domain == Domain::Quads ? 1 : 0.5);
  }
}

TEST(Tessellator, AnEvenGridMirrorsAboutItsMiddle) {
  const Pattern p = tessellate(Domain::Quads, Spacing::Equal, {8, 8, 8, 8, 8, 6});
  std::set<std::set<std::pair<float, float>>> triangles, mirrored;
  for (size_t t = 0; t < p.indices.size(); t += 3) {
    std::set<std::pair<float, float>> corners, mirrored_corners;
    for (size_t k = t; k < t + 3; ++k) {
      corners.emplace(p.u[p.indices[k]], p.v[p.indices[k]]);
      mirrored_corners.emplace(1 - p.u[p.indices[k]], p.v[p.indices[k]]);
    }
    triangles.insert(corners);
    mirrored.insert(mirrored_corners);
  }
  EXPECT_EQ(triangles, mirrored);
}

TEST(Tessellator, SpacingRoundsTheLevel) {
  const std::map<Spacing, size_t> segments = {
      {Spacing::Equal, 6}, {Spacing::FractionalEven, 6}, {Spacing::FractionalOdd, 7}};
  for (const auto& [spacing, count] : segments) {
    EXPECT_EQ(tessellate(Domain::Isolines, spacing, {2.5f, 5.25f}).indices.size(), 3 * count * 2);
  }
}

TEST(Tessellator, TheOriginFlipsTheWinding) {
  const Levels levels = {1, 1, 1, 1, 1, 1};
  const auto sign = [&](jit::VertexOrder order, VkTessellationDomainOrigin origin) {
    return area(tessellate(Domain::Triangles, Spacing::Equal, levels, order, origin), 0);
  };
  EXPECT_EQ(sign(jit::VertexOrder::CounterClockwise, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT), -0.5);
  EXPECT_EQ(sign(jit::VertexOrder::CounterClockwise, VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT), 0.5);
  EXPECT_EQ(sign(jit::VertexOrder::Clockwise, VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT), -0.5);
}

TEST(Tessellator, OnlyARelevantOuterLevelDiscardsThePatch) {
  const float nan = std::numeric_limits<float>::quiet_NaN();
  EXPECT_EQ(tessellate(Domain::Quads, Spacing::Equal, {1, 1, 1, 0, 1, 1}).point_count, 0u);
  EXPECT_EQ(tessellate(Domain::Triangles, Spacing::Equal, {1, nan, 1, 1, 1, 1}).point_count, 0u);
  EXPECT_EQ(tessellate(Domain::Triangles, Spacing::Equal, {1, 1, 1, 0, nan, -1}).point_count, 3u);
}

TEST(Tessellator, HugeLevelsStayWithinTheStatedSizes) {
  Levels levels;
  levels.fill(std::numeric_limits<float>::infinity());
  const Pattern p = tessellate(Domain::Quads, Spacing::Equal, levels);
  EXPECT_EQ(p.u.size(), kMaxPatternPoints);
  EXPECT_EQ(p.indices.size(), kMaxPatternIndices);
}

}  // namespace
}  // namespace scoria::pipeline
