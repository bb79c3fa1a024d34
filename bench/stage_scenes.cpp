// The scenes of the optional stages, and of generated commands.
#include <cstddef>

#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/generated.h"
#include "examples/kit/meshlets.h"
#include "examples/kit/random.h"

namespace bench {
namespace {

using kit::embedded_shader;

// Scattered over a box in front of kCloudView that is `spread` times as wide and high as the view.
std::vector<kit::Instance> cloud(uint32_t count, float size, float spread) {
  kit::Random random(6);
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < count; ++i) {
    const kit::Vec3 position{random.between(-7, 7) * spread, random.between(-4, 4) * spread, random.between(-3, 2)};
    const kit::Vec3 axis{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
    instances.push_back({position, size, kit::rotation(axis, random.between(0, 1)),
                         kit::Vec4{random.between(0.2F, 1), random.between(0.2F, 1), random.between(0.2F, 1), 0.3F}});
  }
  return instances;
}

constexpr kit::View kCloudView{.eye = {0, 0, 10}};

}  // namespace

Frame tessellation_scene(Setup& setup) {
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline =
      kit::make_graphics(setup.device, pass,
                         {.shaders = {embedded_shader("patch.vert"), embedded_shader("patch.tesc"),
                                      embedded_shader("patch.tese"), embedded_shader("lit.frag")},
                          .bindings = {setup.camera({.eye = {0, 9, 11}, .target = {0, 0, 1}})},
                          .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                          .patch_points = 4});
  return frame_of(pass, [pipeline, rows = setup.scaled(32)](kit::Commands& commands) {
    commands.bind(pipeline);
    vkCmdDraw(commands, 4 * 32, rows, 0, 0);
  });
}

Frame geometry_scene(Setup& setup) {
  const uint32_t count = setup.scaled(40000);
  const kit::Buffer points = kit::make_buffer(setup.device, setup.content([&] { return cloud(count, 0.03F, 1); }));
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline = kit::make_graphics(
      setup.device, pass,
      {.shaders = {embedded_shader("flake.vert"), embedded_shader("flake.geom"), embedded_shader("lit.frag")},
       .bindings = {setup.camera(kCloudView)},
       .streams = {{sizeof(kit::Instance), kit::model_streams()[1].attributes}},
       .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.bind_vertices(points);
    vkCmdDraw(commands, count, 1, 0, 0);
  });
}

Frame mesh_scene(Setup& setup) {
  // 64 knots of 256 meshlets: 1.6 million triangles before culling.
  const kit::MeshletShape knot = setup.content([] { return kit::make_meshlets(64, 4, kit::knot_surface); });
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  return frame_of(pass, kit::make_meshlet_draw(setup.device, pass, kit::make_camera(kCloudView), knot,
                                               cloud(setup.scaled(64), 1.1F, 1.1F), embedded_shader("lit.frag")));
}

Frame generated_scene(Setup& setup) {
  struct Sequence {
    uint32_t object;
    VkDrawIndexedIndirectCommand draw;
  };
  // Three shapes share the buffers, and each object picks one.
  kit::Shape all;
  std::vector<VkDrawIndexedIndirectCommand> shapes;
  for (const kit::Shape& shape :
       {kit::make_box(), kit::make_grid(8, 4, kit::sphere_surface), kit::make_grid(10, 5, kit::torus_surface)}) {
    shapes.push_back({static_cast<uint32_t>(shape.indices.size()), 1, static_cast<uint32_t>(all.indices.size()),
                      static_cast<int32_t>(all.vertices.size()), 0});
    all.vertices.insert(all.vertices.end(), shape.vertices.begin(), shape.vertices.end());
    all.indices.insert(all.indices.end(), shape.indices.begin(), shape.indices.end());
  }
  const uint32_t count = setup.scaled(4000);
  const kit::Model model = kit::make_model(setup.device, all, setup.content([&] { return cloud(count, 0.12F, 1.3F); }));
  const kit::Buffer sequences = kit::make_buffer(setup.device, count * sizeof(Sequence));
  const kit::Binding camera = setup.camera(kCloudView);
  const kit::Pipeline cull =
      kit::make_compute(setup.device, embedded_shader("cull.comp"),
                        {camera, kit::storage(model.instances), kit::storage(kit::make_buffer(setup.device, shapes)),
                         kit::storage(sequences)});
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline =
      kit::make_graphics(setup.device, pass,
                         {.shaders = {embedded_shader("object.vert"), embedded_shader("lit.frag")},
                          .bindings = {camera, kit::storage(model.instances)},
                          .streams = {kit::model_streams()[0]},
                          .cull = VK_CULL_MODE_BACK_BIT});
  const kit::Recorder execute = kit::make_generated_commands(
      setup.device, {.pipeline = pipeline,
                     .tokens = {{.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, .push_bytes = 4},
                                {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, offsetof(Sequence, draw)}},
                     .sequences = sequences,
                     .stride = sizeof(Sequence)});
  return {pass.color(), [=](kit::Commands& commands) {
            commands.bind(cull);
            vkCmdDispatch(commands, (count + 63) / 64, 1, 1);
            commands.barrier();
            commands.begin(pass);
            commands.bind(pipeline);
            commands.bind_vertices(model.vertices);
            commands.bind_indices(model.indices);
            execute(commands);
            commands.end();
          }};
}

}  // namespace bench
