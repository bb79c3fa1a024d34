// A path tracer on a ray-tracing pipeline: triangles and procedural spheres, in matt, metal and glass.
#include "examples/gallery/pictures.h"
#include "examples/kit/embedded.h"
#include "examples/kit/ray_pipeline.h"
#include "examples/kit/structures.h"

namespace gallery {

kit::Image path_traced(const kit::Device& device) {
  using kit::embedded_shader;
  // As in shaders/path.glsl.
  constexpr float kMatt = 0;
  constexpr float kMetal = 1;
  constexpr float kGlass = 2;
  const kit::RayGeometry shape = kit::ray_shape(device, kit::make_grid(320, 32, kit::knot_surface));
  const kit::Structure knot = kit::build_structure(device, {shape});
  const kit::Structure floor =
      kit::build_structure(device, {kit::ray_triangles(device, {{-200, 0, 60}, {200, 0, 60}, {0, 0, -200}})});
  const kit::Structure sphere = kit::build_structure(device, {kit::ray_boxes(device, {{-1, -1, -1, 1, 1, 1}}, 0)});

  kit::RayDesc desc = {.generation = embedded_shader("path.rgen"), .misses = {{{embedded_shader("sky.rmiss")}}}};
  std::vector<VkAccelerationStructureInstanceKHR> instances;
  const auto add = [&](const kit::Structure& bottom, const kit::Instance& placement, const kit::ShaderGroup& group) {
    instances.push_back(kit::instance_of(bottom, placement, static_cast<uint32_t>(desc.hits.size())));
    desc.hits.push_back(group);
  };
  const auto add_sphere = [&](float x, float z, float radius, kit::Vec4 material) {
    add(sphere, {{x, radius, z}, radius},
        {{embedded_shader("sphere.rint"), embedded_shader("sphere.rchit")}, material});
  };
  add(floor, {}, {{embedded_shader("floor.rchit")}});
  add(knot, {{0, 1.4F, -0.4F}, 1.4F, kit::rotation({0.2F, 0.5F, 1}, 0.07F)},
      {{embedded_shader("shape.rchit")}, {0.95F, 0.62F, 0.28F, kMetal}});
  add(knot, {{-3.6F, 0.95F, -2.2F}, 0.95F, kit::rotation({0, 1, 0.2F}, 0.12F)},
      {{embedded_shader("shape.rchit")}, {0.72F, 0.16F, 0.08F, kMatt}});
  add_sphere(-1.9F, 1.5F, 0.62F, {0.96F, 0.98F, 0.98F, kGlass});
  add_sphere(1.1F, 2.0F, 0.34F, {0.85F, 0.87F, 0.9F, kMetal});
  add_sphere(-0.4F, 2.4F, 0.2F, {0.8F, 0.78F, 0.72F, kMatt});
  add_sphere(2.7F, 0.1F, 0.9F, {0.1F, 0.42F, 0.5F, kMatt});
  desc.hits.back().shaders.push_back(embedded_shader("lattice.rahit"));

  kit::Image image = kit::make_image(device, {.width = kWidth, .height = kHeight});
  desc.bindings = {camera_binding(device, {.eye = {0.3F, 2.3F, 8}, .target = {0, 1, 0}, .half_height = 0.29F}),
                   kit::storage(image), kit::traced(kit::build_scene(device, instances, {knot, floor, sphere})),
                   kit::storage(shape.elements), kit::storage(shape.indices)};
  const kit::RayPipeline pipeline = kit::make_ray_pipeline(device, desc);
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(pipeline);
    pipeline.trace(commands, kWidth, kHeight);
  });
  return image;
}

}  // namespace gallery
