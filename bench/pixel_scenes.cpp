// The scenes whose cost is in their pixels.
#include "bench/content.h"
#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/shapes.h"

namespace bench {
namespace {

using kit::embedded_shader;
using kit::Rgba8;

// Each layer is a draw of its own, and has its number as a push constant.
Frame layers(Setup& setup, uint32_t count, const char* fragment, const std::vector<kit::Binding>& bindings,
             const VkPipelineColorBlendAttachmentState& blend) {
  const kit::Pass pass = setup.make_pass();
  const kit::Pipeline pipeline =
      setup.make_graphics(pass, {.shaders = {embedded_shader("fullscreen.vert"), embedded_shader(fragment)},
                                 .bindings = bindings,
                                 .blends = {blend}});
  return frame_of(pass, [pipeline, count = setup.scaled(count)](kit::Commands& commands) {
    commands.bind(pipeline);
    for (uint32_t layer = 0; layer < count; ++layer) {
      commands.push(static_cast<float>(layer));
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
  });
}

Frame draw_models(const kit::Pass& pass, const kit::Pipeline& pipeline, const std::vector<kit::Model>& models) {
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    for (const kit::Model& model : models) model.draw(commands);
  });
}

Frame draw_with_material(Setup& setup, const kit::View& view, const std::vector<kit::Model>& models) {
  // A position and a colour for each.
  const std::vector<kit::Vec4> lights = {{-6, 5, 5, 1}, {60, 40, 30, 0}, {6, 5, 5, 1},  {25, 40, 60, 0},
                                         {0, 7, -4, 1}, {50, 50, 45, 0}, {0, 4, 12, 1}, {50, 55, 45, 0}};
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline =
      setup.make_graphics(pass, {.shaders = {embedded_shader("model.vert"), embedded_shader("material.frag")},
                                 .bindings = {setup.camera(view), kit::uniform(kit::make_buffer(setup.device, lights)),
                                              trilinear_texture(setup, brick_texel, VK_FORMAT_R8G8B8A8_SRGB),
                                              trilinear_texture(setup, relief_texel)},
                                 .streams = kit::model_streams(),
                                 .cull = VK_CULL_MODE_BACK_BIT});
  return draw_models(pass, pipeline, models);
}

}  // namespace

Frame fill_scene(Setup& setup) { return layers(setup, 8, "gradient.frag", {}, kit::kAlphaBlend); }

Frame texture_scene(Setup& setup) {
  return layers(setup, 3, "textured.frag", {trilinear_texture(setup, brick_texel)}, kit::kAlphaBlend);
}

Frame raymarch_scene(Setup& setup) {
  // Further layers are blended, so that no driver may leave out the ones below.
  return layers(setup, 1, "raymarch.frag", {}, setup.scaled(1) > 1 ? kit::kAlphaBlend : kit::kOpaque);
}

Frame material_scene(Setup& setup) { return draw_with_material(setup, kFieldView, field_of_tori(setup)); }

Frame overdraw_scene(Setup& setup) {
  kit::Random random(2);
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < setup.scaled(96); ++i) {
    instances.push_back(
        tumbled(random, {random.between(-8, 8), random.between(-4.5F, 4.5F), random.between(-5, 1)}, 1.6F));
  }
  const kit::Model balls = kit::make_model(setup.device, kit::make_grid(12, 8, kit::sphere_surface), instances);
  return draw_with_material(setup, {.eye = {0, 0, 10}}, {balls});
}

Frame msaa_scene(Setup& setup) {
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT, VK_SAMPLE_COUNT_4_BIT);
  const kit::Pipeline pipeline =
      setup.make_graphics(pass, {.shaders = {embedded_shader("model.vert"), embedded_shader("lit.frag")},
                                 .bindings = {setup.camera(kFieldView)},
                                 .streams = kit::model_streams(),
                                 .cull = VK_CULL_MODE_BACK_BIT});
  return draw_models(pass, pipeline, field_of_tori(setup));
}

Frame blur_scene(Setup& setup) {
  const kit::ImageDesc desc{.width = kWidth, .height = kHeight};
  const kit::Image source = kit::make_image(setup.device, desc);
  const kit::Image result = kit::make_image(setup.device, desc);
  kit::upload(setup.device, source, setup.content([] {
    std::vector<Rgba8> texels(size_t{kWidth} * kHeight);
    for (uint32_t i = 0; i < texels.size(); ++i) texels[i] = brick_texel(i % kWidth, i / kWidth);
    return texels;
  }));
  const kit::Pipeline pipeline =
      kit::make_compute(setup.device, embedded_shader("blur.comp"), {kit::storage(source), kit::storage(result)});
  return {result, [pipeline, passes = setup.scaled(1)](kit::Commands& commands) {
            constexpr uint32_t kTile = 16;
            commands.bind(pipeline);
            for (uint32_t i = 0; i < passes; ++i) {
              vkCmdDispatch(commands, (kWidth + kTile - 1) / kTile, (kHeight + kTile - 1) / kTile, 1);
              commands.barrier();
            }
          }};
}

}  // namespace bench
