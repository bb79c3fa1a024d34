// Builds and traversal against a scalar model that tries every triangle.
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "core/common/error.h"
#include "examples/kit/random.h"
#include "tests/ray_tracing/host_scene.h"

namespace scoria::test {
namespace {

using Exact = std::array<double, 3>;

constexpr uint32_t kEveryHit = jit::ray_flag::kNoOpaque;

Point random_point(kit::Random& random, float reach) {
  return {random.between(-reach, reach), random.between(-reach, reach), random.between(-reach, reach)};
}

std::vector<Corners> random_triangles(kit::Random& random, size_t count) {
  std::vector<Corners> triangles(count);
  for (Corners& corners : triangles) {
    const Point centre = random_point(random, 1);
    const float size = random.below(50) == 0 ? 1 : 0.15F;
    for (Point& corner : corners) {
      corner = random_point(random, size);
      for (size_t axis = 0; axis < 3; ++axis) corner[axis] += centre[axis];
    }
  }
  return triangles;
}

VkTransformMatrixKHR random_transform(kit::Random& random) {
  VkTransformMatrixKHR transform;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column)
      transform.matrix[row][column] = random.between(-0.4F, 0.4F) + (row == column ? 1.0F : 0);
  }
  return transform;
}

double volume(const Exact& a, const Exact& b, const Exact& c) {
  return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

struct ModelHit {
  double t;
  double u;
  double v;
  bool is_front;

  // Negative outside.
  double clearance() const { return std::min({u, v, 1 - u - v, t}); }
};

// By Cramer's rule.
ModelHit model_hit(const Corners& corners, const VkTransformMatrixKHR& transform, Point origin, Point direction) {
  std::array<Exact, 3> sides = {};
  for (size_t axis = 0; axis < 3; ++axis) {
    const float* const row = transform.matrix[axis];
    const auto at = [&](size_t i) {
      return double{row[0]} * corners[i][0] + double{row[1]} * corners[i][1] + double{row[2]} * corners[i][2] + row[3];
    };
    sides[0][axis] = origin[axis] - at(0);
    sides[1][axis] = at(1) - at(0);
    sides[2][axis] = at(2) - at(0);
  }
  const Exact back = {-direction[0], -direction[1], -direction[2]};
  const double whole = volume(back, sides[1], sides[2]);
  return {volume(sides[0], sides[1], sides[2]) / whole, volume(back, sides[0], sides[2]) / whole,
          volume(back, sides[1], sides[0]) / whole, whole > 0};
}

void expect_model(const Memory& top, const std::vector<Corners>& triangles,
                  const std::vector<VkTransformMatrixKHR>& transforms, kit::Random& random) {
  constexpr double kDoubt = 1e-3;
  size_t compared = 0;
  for (int ray = 0; ray < 60; ++ray) {
    const Point origin = random_point(random, 1.2F);
    Point direction = random_point(random, 1);
    if (ray % 4 == 0) direction[ray % 3] = 0;
    std::map<std::pair<uint32_t, uint32_t>, jit::RayHit> found;
    float nearest = INFINITY;
    for (const jit::RayHit& hit : hits_of(top, origin, direction, kEveryHit)) {
      EXPECT_TRUE(found.emplace(std::pair(hit.instance->index, hit.primitive), hit).second);
      nearest = std::min(nearest, hit.t);
    }
    const std::vector closest = hits_of(top, origin, direction);
    EXPECT_EQ(closest.empty() ? INFINITY : closest[0].t, nearest);
    EXPECT_EQ(hits_of(top, origin, direction, jit::ray_flag::kFirstHit).size(), closest.size());
    for (uint32_t instance = 0; instance < transforms.size(); ++instance) {
      for (uint32_t primitive = 0; primitive < triangles.size(); ++primitive) {
        const ModelHit model = model_hit(triangles[primitive], transforms[instance], origin, direction);
        if (std::abs(model.clearance()) < kDoubt) continue;
        const auto hit = found.find({instance, primitive});
        ASSERT_EQ(hit != found.end(), model.clearance() > 0) << "ray " << ray << ", triangle " << primitive;
        if (hit == found.end()) continue;
        EXPECT_NEAR(hit->second.t, model.t, kDoubt);
        EXPECT_NEAR(hit->second.barycentrics[0], model.u, kDoubt);
        EXPECT_NEAR(hit->second.barycentrics[1], model.v, kDoubt);
        EXPECT_EQ(hit->second.kind, model.is_front ? jit::kFrontFace : jit::kBackFace);
        ++compared;
      }
    }
  }
  EXPECT_GE(compared, triangles.size() / 100);
}

TEST(Traversal, RandomScenesAgreeWithTheModel) {
  // The last is split in chunks.
  for (const auto& [count, instances] : {std::pair{1, 1}, {7, 9}, {8, 40}, {300, 12}, {2500, 2}, {20000, 1}}) {
    kit::Random random(count);
    const std::vector triangles = random_triangles(random, count);
    std::vector<VkTransformMatrixKHR> transforms(instances);
    for (VkTransformMatrixKHR& transform : transforms) transform = random_transform(random);
    const Memory bottom = build_triangles(triangles);
    expect_model(build_instances(bottom, transforms), triangles, transforms, random);
  }
}

TEST(Traversal, AnUpdateFollowsTrianglesAnywhere) {
  kit::Random random(3);
  const Memory first = build_triangles(random_triangles(random, 900));
  const std::vector moved = random_triangles(random, 900);
  const Memory bottom = build_triangles(moved, &first);
  expect_model(build_instances(bottom), moved, {kIdentity}, random);
}

// The six sides of a cube, each a grid, pushed out by `bulge` toward a sphere. Sides share their vertices' bits.
std::vector<Corners> closed_mesh(int cells, float bulge, float shift) {
  std::vector<Corners> triangles;
  for (int side = 0; side < 6; ++side) {
    const auto vertex = [&](int u, int v) {
      Point point;
      point[side % 3] = side < 3 ? 1 : -1;
      point[(side + 1) % 3] = static_cast<float>(2 * u - cells) / static_cast<float>(cells);
      point[(side + 2) % 3] = static_cast<float>(2 * v - cells) / static_cast<float>(cells);
      const float scale =
          1 - bulge + bulge / std::sqrt(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
      return Point{point[0] * scale + shift, point[1] * scale, point[2] * scale};
    };
    for (int i = 0; i < cells * cells; ++i) {
      const int u = i % cells;
      const int v = i / cells;
      triangles.push_back({vertex(u, v), vertex(u + 1, v), vertex(u + 1, v + 1)});
      triangles.push_back({vertex(u, v), vertex(u + 1, v + 1), vertex(u, v + 1)});
    }
  }
  return triangles;
}

TEST(Traversal, ARayAtAVertexOrEdgeOfAClosedMeshHitsItOnce) {
  for (const auto& [bulge, shift] : {std::pair{0.0F, 0.0F}, {1.0F, 0.0F}, {0.0F, 1000.0F}, {0.7F, 37.3F}}) {
    const std::vector triangles = closed_mesh(12, bulge, shift);
    const Memory bottom = build_triangles(triangles);
    const Memory top = build_instances(bottom);
    for (const Point origin : {Point{shift, 0, 0}, {shift + 0.13F, -0.21F, 0.4F}}) {
      for (const Corners& corners : triangles) {
        for (size_t i = 0; i < 9; ++i) {
          const float share = std::array{0.0F, 0.5F, 0.3F}[i / 3];
          Point direction;
          for (size_t axis = 0; axis < 3; ++axis) {
            direction[axis] =
                corners[i % 3][axis] + (corners[(i + 1) % 3][axis] - corners[i % 3][axis]) * share - origin[axis];
          }
          ASSERT_EQ(hits_of(top, origin, direction, kEveryHit).size(), 1U) << bulge << " " << shift;
        }
      }
    }
  }
}

TEST(Traversal, BadNumbersHideOnlyTheirOwnTriangles) {
  constexpr float kOdd[] = {NAN, INFINITY, -INFINITY, 3.4e38F, -3.4e38F, 1e-45F, 0, 1e20F};
  kit::Random random(5);
  std::vector triangles = random_triangles(random, 3000);
  for (Corners& corners : triangles) {
    for (uint32_t i = random.below(6); i < 6; ++i) corners[random.below(3)][random.below(3)] = kOdd[random.below(8)];
  }
  triangles.push_back({{{-1, -1, 5}, {1, -1, 5}, {0, 1, 5}}});
  const Memory bottom = build_triangles(triangles);
  std::vector<VkTransformMatrixKHR> transforms(200, kIdentity);
  for (size_t i = 1; i < transforms.size(); ++i)
    transforms[i].matrix[random.below(3)][random.below(4)] = kOdd[random.below(8)];
  const Memory top = build_instances(bottom, transforms);
  EXPECT_TRUE(rays::is_sound(bottom) && rays::is_sound(top));
  const auto is_the_good_one = [](const jit::RayHit& hit) {
    return hit.instance->index == 0 && hit.primitive == 3000 && hit.t == 1;
  };
  EXPECT_EQ(std::ranges::count_if(hits_of(top, {0, 0, 4}, {0, 0, 1}, kEveryHit), is_the_good_one), 1);
  for (const float odd : kOdd) {
    for (const jit::RayHit& hit : hits_of(top, {odd, 0, 0}, {0.1F, odd, 1}, kEveryHit))
      EXPECT_TRUE(std::isfinite(hit.t));
  }
}

TEST(Build, TheTreeIsShallowHoweverTheTrianglesLie) {
  const std::vector<Corners> same(5000, {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}});
  std::vector<Corners> growing;
  for (int i = 0; i < 6000; ++i) {
    Point far = {};
    far[i % 3] = std::exp2(static_cast<float>(i) / 50 - 70) * (i % 2 == 0 ? 1.0F : -1.0F);
    growing.push_back({far, far, far});
  }
  EXPECT_TRUE(rays::is_sound(build_triangles(growing)));
  const Memory bottom = build_triangles(same);
  EXPECT_TRUE(rays::is_sound(bottom));
  EXPECT_EQ(hits_of(build_instances(bottom), {0.2F, 0.2F, 1}, {0, 0, -1}, kEveryHit).size(), same.size());
}

TEST(Build, AStructureTakesAtMost80BytesForATriangle) {
  for (const uint64_t count : {100U, 1000U, 1U << 20})
    EXPECT_LE(rays::build_sizes(rays::Content::Triangles, count).structure, 80 * count);
  const std::vector mesh = closed_mesh(30, 1, 0);
  EXPECT_LE(build_triangles(mesh).size(), 60 * mesh.size());
}

TEST(Build, TooLittleMemoryIsAnError) {
  const std::vector mesh = closed_mesh(2, 0, 0);
  const Memory bottom = build_triangles(mesh);
  Memory target(bottom.size() - 1);
  EXPECT_THROW(rays::copy_structure(bottom, target), Error);
  EXPECT_THROW(build_triangles(mesh, &target), Error);
}

}  // namespace
}  // namespace scoria::test
