// The scenes in the shape of a game engine's frame.
#include "bench/content.h"
#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/noise.h"

namespace bench {
namespace {

using kit::embedded_shader;
using kit::Rgba8;
using kit::to_unorm8;
using kit::Vec4;

// These and the structures below match shaders/lights.glsl and shaders/forward.frag.
constexpr uint32_t kLightCount = 64;
constexpr std::array<uint32_t, 3> kClusters = {30, 17, 16};

struct Light {
  Vec4 position_and_range;
  Vec4 color;
  Vec4 direction_and_cone;
};

struct Environment {
  kit::Camera sun;
  Vec4 to_sun;
  Vec4 sun_color;
  Vec4 fog;
  uint32_t shadow_taps;
};

enum MaterialFeature : uint32_t { kNormalMap = 1, kClearCoat = 2, kSheen = 4 };

struct Material {
  Vec4 repeats_metallic_roughness;
  uint32_t features;
};

constexpr kit::View kSunView{
    .eye = {-9, 16, 6}, .aspect = 1, .half_height = 13, .near = 2, .far = 40, .orthographic = true};
constexpr VkFormat kHdr = VK_FORMAT_R16G16B16A16_SFLOAT;

kit::Sampler clamping_sampler(const Setup& setup, VkCompareOp compare = VK_COMPARE_OP_NEVER) {
  return kit::make_sampler(setup.device, {.address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, .compare = compare});
}

// Every third is a spot light.
kit::Binding scattered_lights(const Setup& setup) {
  kit::Random random(11);
  std::vector<Light> lights;
  for (uint32_t i = 0; i < kLightCount; ++i) {
    lights.push_back(
        {{random.between(-9, 9), random.between(0.8F, 2.6F), random.between(-6, 5), random.between(1.8F, 2.8F)},
         {random.between(0, 5), random.between(0, 4), random.between(0, 5), 0},
         {0, -1, 0, i % 3 == 0 ? 0.5F : -1}});
  }
  return kit::storage(kit::make_buffer(setup.device, lights));
}

kit::Binding sky_cube(const Setup& setup) {
  constexpr uint32_t kSize = 64;
  constexpr uint32_t kLevels = 5;
  const kit::Image cube = kit::make_image(
      setup.device,
      {.width = kSize, .height = kSize, .levels = kLevels, .layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE});
  for (uint32_t level = 0; level < kLevels; ++level) {
    const uint32_t size = kSize >> level;
    std::vector<Rgba8> texels;
    for (uint32_t i = 0; i < 6 * size * size; ++i) {
      const uint32_t face = i / (size * size);
      const float on_side = 1 - (static_cast<float>(i / size % size) + 0.5F) / static_cast<float>(size);
      const float height = face / 2 == 1 ? static_cast<float>(3 - face) : on_side;
      texels.push_back(
          {to_unorm8(0.3F + height * 0.1F), to_unorm8(0.2F + height * 0.4F), to_unorm8(0.15F + height * 0.8F), 255});
    }
    kit::upload(setup.device, cube, texels, {level});
  }
  return kit::sampled(cube, clamping_sampler(setup));
}

// What an engine binds for a map that the material lacks.
kit::Binding white_texture(const Setup& setup) {
  const kit::MipChain levels =
      kit::make_mip_chain(4, [](uint32_t /*x*/, uint32_t /*y*/) { return Rgba8{255, 255, 255, 255}; });
  return kit::sampled(kit::make_texture(setup.device, levels), kit::make_sampler(setup.device));
}

kit::Binding grading_table(const Setup& setup) {
  constexpr uint32_t kSize = 16;
  const kit::Image table = kit::make_image(
      setup.device, {.width = kSize, .height = kSize, .depth = kSize, .view_type = VK_IMAGE_VIEW_TYPE_3D});
  const auto graded = [](uint32_t step, float contrast) {
    const float x = static_cast<float>(step % kSize) / (kSize - 1);
    return to_unorm8(x + contrast * x * (1 - x) * (2 * x - 1));
  };
  std::vector<Rgba8> texels;
  for (uint32_t i = 0; i < kSize * kSize * kSize; ++i) {
    texels.push_back({graded(i, 0.6F), graded(i / kSize, 0.5F), graded(i / (kSize * kSize), 0.2F), 255});
  }
  kit::upload(setup.device, table, texels);
  return kit::sampled(table, clamping_sampler(setup));
}

kit::Recorder depth_only(const Setup& setup, const kit::Pass& pass, const kit::View& view,
                         const std::vector<kit::Model>& models) {
  const kit::Pipeline pipeline = setup.make_graphics(pass, {.shaders = {embedded_shader("model.vert")},
                                                            .bindings = {setup.camera(view)},
                                                            .streams = kit::model_streams(),
                                                            .cull = VK_CULL_MODE_BACK_BIT});
  return [=](kit::Commands& commands) {
    commands.begin(pass);
    commands.bind(pipeline);
    for (const kit::Model& model : models) model.draw(commands);
    commands.end();
  };
}

kit::Recorder full_screen(const Setup& setup, const kit::Pass& pass, const char* fragment,
                          const std::vector<kit::Binding>& bindings,
                          const VkPipelineColorBlendAttachmentState& blend = kit::kOpaque) {
  const kit::Pipeline pipeline =
      setup.make_graphics(pass, {.shaders = {embedded_shader("fullscreen.vert"), embedded_shader(fragment)},
                                 .bindings = bindings,
                                 .blends = {blend}});
  return frame_of(pass,
                  [=](kit::Commands& commands) {
                    commands.bind(pipeline);
                    vkCmdDraw(commands, 3, 1, 0, 0);
                  })
      .record;
}

// Halves the picture four times, and adds each level to the one above. Returns the largest.
kit::Image add_bloom(const Setup& setup, const kit::Image& picture, std::vector<kit::Recorder>& steps) {
  const kit::Sampler sampler = clamping_sampler(setup);
  std::vector<kit::Pass> levels;
  for (uint32_t shift = 1; shift <= 4; ++shift) {
    const kit::Image source = levels.empty() ? picture : levels.back().color();
    levels.push_back(
        kit::make_pass(setup.device, {.width = kWidth >> shift, .height = kHeight >> shift, .color = kHdr}));
    steps.push_back(full_screen(setup, levels.back(), "bloom.frag", {kit::sampled(source, sampler)}));
  }
  for (size_t level = levels.size() - 1; level > 0; --level) {
    levels[level - 1].colors[0].load = VK_ATTACHMENT_LOAD_OP_LOAD;
    steps.push_back(full_screen(setup, levels[level - 1], "bloom.frag", {kit::sampled(levels[level].color(), sampler)},
                                kit::kAdditive));
  }
  return levels[0].color();
}

}  // namespace

Frame forward_scene(Setup& setup) {
  const std::vector<kit::Model> models = field_of_tori(setup);
  const kit::Binding camera = setup.camera(kFieldView);
  const kit::Binding lights = scattered_lights(setup);
  const kit::Binding clusters =
      kit::storage(kit::make_buffer(setup.device, kClusters[0] * kClusters[1] * kClusters[2] * kLightCount / 8));
  const kit::Pass shadow = kit::make_pass(
      setup.device, {.width = 2048, .height = 2048, .color = VK_FORMAT_UNDEFINED, .depth = VK_FORMAT_D16_UNORM});
  kit::Pass lit =
      kit::make_pass(setup.device, {.width = kWidth, .height = kHeight, .color = kHdr, .depth = VK_FORMAT_D32_SFLOAT});
  std::vector<kit::Recorder> steps = {depth_only(setup, shadow, kSunView, models),
                                      depth_only(setup, {.depth = lit.depth}, kFieldView, models)};
  lit.depth.load = VK_ATTACHMENT_LOAD_OP_LOAD;

  steps.emplace_back([pipeline = kit::make_compute(setup.device, embedded_shader("clusters.comp"),
                                                   {camera, lights, clusters})](kit::Commands& commands) {
    commands.bind(pipeline);
    vkCmdDispatch(commands, kClusters[1], kClusters[2], 1);
    commands.barrier();
  });

  const kit::Vec3 to_sun = kit::normalize(kSunView.eye);
  const Environment environment{kit::make_camera(kSunView),
                                {to_sun.x, to_sun.y, to_sun.z, 0},
                                {2.4F, 2.2F, 1.9F, 0},
                                {0.3F, 0.4F, 0.6F, 0.015F},
                                4};
  const kit::Pipeline shading = setup.make_graphics(
      lit,
      {.shaders = {embedded_shader("model.vert"), embedded_shader("forward.frag")},
       .bindings = {camera, lights, clusters, kit::uniform(kit::make_buffer(setup.device, std::vector{environment})),
                    trilinear_texture(setup, brick_texel, VK_FORMAT_R8G8B8A8_SRGB),
                    trilinear_texture(setup, relief_texel), white_texture(setup),
                    kit::sampled(shadow.depth.image, clamping_sampler(setup, VK_COMPARE_OP_LESS_OR_EQUAL)),
                    sky_cube(setup)},
       .streams = kit::model_streams(),
       .cull = VK_CULL_MODE_BACK_BIT,
       .depth_compare = VK_COMPARE_OP_LESS_OR_EQUAL,
       .depth_write = false});
  steps.push_back(frame_of(lit, [=](kit::Commands& commands) {
                    commands.bind(shading);
                    commands.push(Material{{2, 1, 0.3F, 0.8F}, kNormalMap | kClearCoat});
                    models[0].draw(commands);
                    commands.push(Material{{3, 3, 0, 1}, kNormalMap | kSheen});
                    models[1].draw(commands);
                  }).record);

  const kit::Image bloom = add_bloom(setup, lit.color(), steps);
  const kit::Pass screen = setup.make_pass();
  const kit::Sampler sampler = clamping_sampler(setup);
  steps.push_back(
      full_screen(setup, screen, "tone_map.frag",
                  {kit::sampled(lit.color(), sampler), kit::sampled(bloom, sampler), grading_table(setup)}));
  return {screen.color(), [steps](kit::Commands& commands) {
            for (const kit::Recorder& step : steps) step(commands);
          }};
}

Frame bindless_scene(Setup& setup) {
  constexpr uint32_t kTextures = 256;
  kit::Random random(12);
  std::vector<kit::Image> images;
  for (uint32_t i = 0; i < kTextures; ++i) {
    const uint32_t left = random.below(768);
    const uint32_t top = random.below(768);
    const bool is_color = i % 2 == 0;
    const kit::MipChain levels = setup.content([&] {
      return kit::make_mip_chain(i % 8 < 2 ? 128 : 64, [&](uint32_t x, uint32_t y) {
        return (is_color ? brick_texel : relief_texel)(left + 2 * x, top + 2 * y);
      });
    });
    images.push_back(
        kit::make_texture(setup.device, levels, is_color ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM));
  }
  kit::Binding textures = kit::sampled(images[0], kit::make_sampler(setup.device));
  textures.more_images.assign(images.begin() + 1, images.end());

  // The alpha of an instance's colour is the number of its material, which names two textures.
  std::vector<std::array<uint32_t, 2>> materials;
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < setup.scaled(1500); ++i) {
    instances.push_back(
        tumbled(random, {random.between(-10, 10), random.between(-5.5F, 5.5F), random.between(-4, 0)}, 0.3F));
    instances.back().color[3] = static_cast<float>(i);
    materials.push_back({random.below(kTextures / 2) * 2, random.below(kTextures / 2) * 2 + 1});
  }
  const kit::Model boxes = kit::make_model(setup.device, kit::make_box(), instances);
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline =
      setup.make_graphics(pass, {.shaders = {embedded_shader("model.vert"), embedded_shader("bindless.frag")},
                                 .bindings = {setup.camera({.eye = {0, 0, 11}}),
                                              kit::storage(kit::make_buffer(setup.device, materials)), textures},
                                 .streams = kit::model_streams(),
                                 .cull = VK_CULL_MODE_BACK_BIT});
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    boxes.draw(commands);
  });
}

}  // namespace bench
