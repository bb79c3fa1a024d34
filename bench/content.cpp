#include "bench/content.h"

#include "examples/kit/noise.h"

namespace bench {
namespace {

using kit::Rgba8;
using kit::tiling_noise;
using kit::to_unorm8;

constexpr uint32_t kTextureSize = 1024;

float texture_coordinate(uint32_t texel) { return static_cast<float>(texel) / kTextureSize; }

}  // namespace

Rgba8 brick_texel(uint32_t x, uint32_t y) {
  const float grain = 0.5F + tiling_noise(texture_coordinate(x), texture_coordinate(y), 32, 3) / 2;
  const uint32_t shifted = (x + y / 64 % 2 * 64) % kTextureSize;
  if (shifted % 128 < 6 || y % 64 < 6) return {to_unorm8(grain * 0.5F), to_unorm8(grain * 0.5F), 100, 255};
  kit::Random brick(shifted / 128 + y / 64 * 8);
  return {to_unorm8(grain * brick.between(0.7F, 1)), to_unorm8(grain * brick.between(0.5F, 0.8F)),
          to_unorm8(grain * brick.between(0.4F, 0.7F)), to_unorm8(grain * 0.7F)};
}

Rgba8 relief_texel(uint32_t x, uint32_t y) {
  const float u = texture_coordinate(x);
  const float v = texture_coordinate(y);
  return {to_unorm8(tiling_noise(u, v, 24, 2)), to_unorm8(tiling_noise(v, u, 20, 2)),
          to_unorm8(0.3F + tiling_noise(u, v, 6, 1) / 2), 255};
}

kit::Binding trilinear_texture(Setup& setup, Rgba8 (*texel)(uint32_t, uint32_t), VkFormat format) {
  const kit::MipChain levels = setup.content([&] { return kit::make_mip_chain(kTextureSize, texel); });
  return kit::sampled(kit::make_texture(setup.device, levels, format), kit::make_sampler(setup.device));
}

kit::Instance tumbled(kit::Random& random, kit::Vec3 position, float size) {
  const kit::Vec3 axis{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
  return {position, size, kit::rotation(axis, random.between(0, 1)),
          kit::Vec4{random.between(0.4F, 1), random.between(0.4F, 1), random.between(0.4F, 1), 1}};
}

std::vector<kit::Model> field_of_tori(Setup& setup) {
  kit::Random random(1);
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < setup.scaled(36); ++i) {
    const kit::Vec3 position{static_cast<float>(i % 9) * 1.5F - 6, 1, static_cast<float>(i / 9 % 4) * 1.9F - 2.2F};
    instances.push_back(tumbled(random, position, 1));
  }
  const kit::Shape torus = setup.content([] { return kit::make_grid(32, 32, kit::torus_surface); });
  return {kit::make_model(setup.device, torus, instances),
          kit::make_model(setup.device, kit::make_grid(12, 12, kit::plane_surface), {{.size = 14}})};
}

}  // namespace bench
