// Metal and glazed things on a marble floor: a shadow map, an anisotropically filtered texture and 4x MSAA.
#include "examples/gallery/pictures.h"
#include "examples/kit/embedded.h"
#include "examples/kit/labels.h"
#include "examples/kit/noise.h"
#include "examples/kit/shapes.h"
#include "examples/kit/transfer.h"

namespace gallery {
namespace {

using kit::embedded_shader;

constexpr uint32_t kMarbleSize = 512;

// Four tiles, two pale and two dark.
kit::Rgba8 marble_texel(uint32_t x, uint32_t y) {
  constexpr uint32_t kTile = kMarbleSize / 2;
  if (x % kTile < 2 || y % kTile < 2) return {60, 52, 44, 255};
  const float u = static_cast<float>(x) / kMarbleSize;
  const float v = static_cast<float>(y) / kMarbleSize;
  const float wave = std::abs(kit::sin_turns(u + 2 * v + 2.2F * kit::tiling_noise(u, v, 4, 6)));
  const float stone = std::sqrt(std::sqrt(wave));
  const bool pale = x / kTile == y / kTile;
  const kit::Vec3 base = pale ? kit::Vec3{0.90F, 0.87F, 0.81F} : kit::Vec3{0.13F, 0.25F, 0.27F};
  const kit::Vec3 color = base * stone + kit::Vec3{0.56F, 0.54F, 0.52F} * (1 - stone);
  return {kit::to_unorm8(color.x), kit::to_unorm8(color.y), kit::to_unorm8(color.z), 255};
}

// The alpha of a colour tells the material: 1 is metal, 0 is glaze, -1 is marble.
std::vector<kit::Model> make_models(const kit::Device& device) {
  const kit::Vec4 upright{0, 0, 0, 1};
  std::vector<kit::Instance> balls = {{{-2.9F, 0.8F, 0.2F}, 0.8F, upright, {0.55F, 0.02F, 0.015F, 0}},
                                      {{2.9F, 0.95F, -1.6F}, 0.95F, upright, {0.9F, 0.9F, 0.92F, 1}},
                                      {{-1.5F, 0.32F, 2.1F}, 0.32F, upright, {0.95F, 0.5F, 0.3F, 1}},
                                      {{-4.2F, 0.5F, -3.2F}, 0.5F, upright, {0.9F, 0.5F, 0.02F, 0}},
                                      {{2.3F, 0.53F, 1.5F}, 0.36F, upright, {0.9F, 0.88F, 0.8F, 0}}};
  return {kit::make_model(device, kit::make_grid(240, 24, kit::knot_surface),
                          {{{0, 1.56F, 0}, 1.7F, kit::rotation({0, 0, 1}, 0.25F), {1, 0.52F, 0.1F, 1}}}),
          kit::make_model(device, kit::make_grid(48, 24, kit::sphere_surface), balls),
          kit::make_model(device, kit::make_grid(48, 24, kit::torus_surface),
                          {{{2.3F, 0.24F, 1.5F}, 0.75F, upright, {0.01F, 0.12F, 0.5F, 0}}}),
          kit::make_model(device, kit::make_grid(1, 1, kit::plane_surface),
                          {{{}, 60, kit::rotation({0, 1, 0}, 0.09F), {1, 1, 1, -1}}})};
}

}  // namespace

kit::Image still_life(const kit::Device& device) {
  const std::vector<kit::Model> models = make_models(device);
  const auto draw_models = [&](kit::Commands& commands, const kit::Pipeline& pipeline) {
    commands.bind(pipeline);
    for (const kit::Model& model : models) model.draw(commands);
  };

  const kit::Binding sun =
      camera_binding(device, {.eye = {-9, 10, 5}, .aspect = 1, .half_height = 6.5F, .far = 40, .orthographic = true});
  const kit::Pass shadow_pass = kit::make_pass(
      device, {.width = 1024, .height = 1024, .color = VK_FORMAT_UNDEFINED, .depth = VK_FORMAT_D16_UNORM});
  const kit::Pipeline shadows = kit::make_graphics(device, shadow_pass,
                                                   {.shaders = {embedded_shader("model.vert")},
                                                    .bindings = {sun},
                                                    .streams = kit::model_streams(),
                                                    .depth_bias = kit::DepthBias{.constant = 40, .slope = 4}});
  const kit::Image shadow_map = render(device, shadow_pass, [&](kit::Commands& commands) {
    kit::labelled(device, commands, "shadows", [&] { draw_models(commands, shadows); });
  });

  const kit::Image marble =
      kit::make_texture(device, kit::make_mip_chain(kMarbleSize, marble_texel), VK_FORMAT_R8G8B8A8_SRGB);
  const kit::Sampler shadow_sampler = kit::make_sampler(device, {.mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                                                 .address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                                                 .compare = VK_COMPARE_OP_LESS_OR_EQUAL,
                                                                 .border = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
  const kit::Pass pass = kit::make_pass(device, kSmoothPass);
  const kit::Pipeline lit = kit::make_graphics(
      device, pass,
      {.shaders = {embedded_shader("model.vert"), embedded_shader("still_life.frag")},
       .bindings = {camera_binding(device, {.eye = {1, 4.2F, 9}, .target = {0, 1.05F, 0}, .half_height = 0.28F}), sun,
                    kit::sampled(shadow_map, shadow_sampler),
                    kit::sampled(marble, kit::make_sampler(device, {.anisotropy = 8}))},
       .streams = kit::model_streams(),
       .cull = VK_CULL_MODE_BACK_BIT});
  return render(device, pass, [&](kit::Commands& commands) {
    kit::labelled(device, commands, "lit", [&] { draw_models(commands, lit); });
  });
}

}  // namespace gallery
