// The pictures in which the device makes its own work: meshlets, tessellation and generated commands.
#include <cstddef>

#include "examples/gallery/pictures.h"
#include "examples/kit/embedded.h"
#include "examples/kit/generated.h"
#include "examples/kit/labels.h"
#include "examples/kit/meshlets.h"

namespace gallery {
namespace {

using kit::embedded_shader;

// Fills what is still at the far plane.
void draw_sky(const kit::Device& device, const kit::Pass& pass, const kit::Binding& camera, kit::Commands& commands) {
  commands.bind(kit::make_graphics(device, pass,
                                   {.shaders = {embedded_shader("fullscreen.vert"), embedded_shader("sky.frag")},
                                    .bindings = {camera},
                                    .depth_compare = VK_COMPARE_OP_LESS_OR_EQUAL}));
  kit::labelled(device, commands, "sky", [&] { vkCmdDraw(commands, 3, 1, 0, 0); });
}

}  // namespace

// Each patch of colour is one meshlet. A task shader culls those that are out of view or face away.
kit::Image meshlets(const kit::Device& device) {
  std::vector<kit::Instance> knots = {{{0, 0, 0}, 1.9F, kit::rotation({0.3F, 0.5F, 1}, 0.08F), {1, 1, 1, 1}}};
  for (uint32_t i = 0; i < 28; ++i) {
    const auto step = static_cast<float>(i);
    const float turns = step * 0.382F;
    const float radius = 4.2F + step * 0.36F;
    knots.push_back({{radius * kit::cos_turns(turns), 0.62F * radius * kit::sin_turns(turns), -3 - step * 0.55F},
                     1.1F,
                     kit::rotation({1, step, 3}, turns),
                     {0.08F, 0.25F, 0.6F, 0.3F}});
  }
  const kit::Pass pass = kit::make_pass(device, kSmoothPass);
  return render(
      device, pass,
      kit::make_meshlet_draw(device, pass, kit::make_camera({.eye = {0, 0, 6}}),
                             kit::make_meshlets(36, 4, kit::knot_surface), knots, embedded_shader("glaze.frag")));
}

// 32 by 32 quad patches, cut more finely the nearer they are, and raised by noise.
kit::Image terrain(const kit::Device& device) {
  const kit::Binding camera = camera_binding(device, {.eye = {0, 3.4F, 0}, .target = {0, 1.9F, -14}});
  const kit::Pass pass = kit::make_pass(device, kSmoothPass);
  return render(device, pass, [&](kit::Commands& commands) {
    commands.bind(kit::make_graphics(device, pass,
                                     {.shaders = {embedded_shader("terrain.vert"), embedded_shader("terrain.tesc"),
                                                  embedded_shader("terrain.tese"), embedded_shader("terrain.frag")},
                                      .bindings = {camera},
                                      .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                      .patch_points = 4}));
    kit::labelled(device, commands, "ground", [&] { vkCmdDraw(commands, 4 * 32, 32, 0, 0); });
    draw_sky(device, pass, camera, commands);
  });
}

// A compute shader plans each building, culls it, and writes the push constants and the draw for it.
kit::Image city(const kit::Device& device) {
  constexpr uint32_t kLotsInRow = 64;
  constexpr uint32_t kRows = 62;
  struct Sequence {
    std::array<float, 5> building;
    VkDrawIndexedIndirectCommand draw;
  };
  const kit::Binding camera =
      camera_binding(device, {.eye = {-19, 7.5F, 24}, .target = {2, 2.6F, 0}, .half_height = 0.33F});
  const kit::Buffer sequences = kit::make_buffer(device, sizeof(Sequence) * kLotsInRow * kRows);
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device, embedded_shader("city.comp"), {camera, kit::storage(sequences)}));
    kit::labelled(device, commands, "plan the buildings", [&] { vkCmdDispatch(commands, 1, kRows, 1); });
  });

  const kit::Shape box = kit::make_box();
  const kit::Pass pass = kit::make_pass(device, kSmoothPass);
  const kit::Pipeline buildings =
      kit::make_graphics(device, pass,
                         {.shaders = {embedded_shader("city.vert"), embedded_shader("city.frag")},
                          .bindings = {camera},
                          .streams = {kit::model_streams()[0]},
                          .cull = VK_CULL_MODE_BACK_BIT});
  const kit::Recorder execute = kit::make_generated_commands(
      device,
      {.pipeline = buildings,
       .tokens = {{.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, .push_bytes = sizeof(Sequence::building)},
                  {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, offsetof(Sequence, draw)}},
       .sequences = sequences,
       .stride = sizeof(Sequence)});
  return render(device, pass, [&](kit::Commands& commands) {
    commands.bind(buildings);
    commands.bind_vertices(kit::make_buffer(device, box.vertices));
    commands.bind_indices(kit::make_buffer(device, box.indices));
    kit::labelled(device, commands, "buildings", [&] { execute(commands); });
    draw_sky(device, pass, camera, commands);
  });
}

}  // namespace gallery
