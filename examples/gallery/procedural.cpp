// The pictures whose content is all in their shaders.
#include "examples/gallery/pictures.h"
#include "examples/kit/embedded.h"
#include "examples/kit/labels.h"

namespace gallery {
namespace {

using kit::embedded_shader;

kit::Image shade_every_pixel(const kit::Device& device, const char* fragment,
                             const std::vector<kit::Binding>& bindings) {
  const kit::Pass pass = kit::make_pass(device, kPlainPass);
  return render(device, pass, [&](kit::Commands& commands) {
    commands.bind(kit::make_graphics(
        device, pass,
        {.shaders = {embedded_shader("fullscreen.vert"), embedded_shader(fragment)}, .bindings = bindings}));
    kit::labelled(device, commands, fragment, [&] { vkCmdDraw(commands, 3, 1, 0, 0); });
  });
}

}  // namespace

// A ray-marched lump of scoria that is still hot inside.
kit::Image ember(const kit::Device& device) { return shade_every_pixel(device, "ember.frag", {}); }

// Point sprites, added up in half floats and then tone-mapped.
kit::Image galaxy(const kit::Device& device) {
  const kit::Pass pass =
      kit::make_pass(device, {.width = kWidth, .height = kHeight, .color = VK_FORMAT_R16G16B16A16_SFLOAT});
  const kit::Pipeline stars = kit::make_graphics(
      device, pass,
      {.shaders = {embedded_shader("star.vert"), embedded_shader("star.frag")},
       .bindings = {camera_binding(device, {.eye = {0, 1.55F, 2.2F}, .target = {0, -0.08F, 0}, .half_height = 0.25F})},
       .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
       .blends = {kit::kAdditive}});
  const kit::Image light = render(device, pass, [&](kit::Commands& commands) {
    commands.bind(stars);
    kit::labelled(device, commands, "stars", [&] { vkCmdDraw(commands, 160000, 1, 0, 0); });
  });
  return shade_every_pixel(device, "tone_map.frag", {kit::sampled(light, kit::make_sampler(device))});
}

// A compute shader that takes four samples for each pixel and averages them in shared memory.
kit::Image mandelbrot(const kit::Device& device) {
  kit::Image image = kit::make_image(device, {.width = kWidth, .height = kHeight});
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device, embedded_shader("mandelbrot.comp"), {kit::storage(image)}));
    vkCmdDispatch(commands, kWidth / 4, kHeight / 4, 1);
  });
  return image;
}

}  // namespace gallery
