// The scenes that trace rays, through 64 instances of one knot.
#include "bench/ray_content.h"
#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/ray_pipeline.h"
#include "examples/kit/structures.h"

namespace bench {
namespace {

constexpr uint32_t kMaterials = 32;

// Its two levels are not built yet.
struct Field {
  Field(Setup& setup, double scale, VkBuildAccelerationStructureFlagsKHR flags)
      : knot(kit::ray_shape(setup.device, setup.content([&] { return ray_knot(scale); }))),
        bottom(setup.device, {knot}, flags | VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR),
        top(setup.device, {kit::ray_instances(setup.device, instances())},
            VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR) {}

  std::vector<VkAccelerationStructureInstanceKHR> instances() const {
    std::vector<VkAccelerationStructureInstanceKHR> all;
    for (const kit::Instance& placement : ray_placements()) {
      all.push_back(kit::instance_of(bottom.structure(), placement, static_cast<uint32_t>(all.size()) % kMaterials));
    }
    return all;
  }

  void build(const kit::Device& device) const {
    kit::run(device, [&](kit::Commands& commands) {
      bottom.record(commands);
      top.record(commands);
    });
  }

  // As kit/shaders/rays.glsl has them.
  std::vector<kit::Binding> bindings(const Setup& setup, const kit::Image& picture) const {
    return {setup.camera(kRayView), kit::storage(picture), kit::traced(top.structure()), kit::storage(knot.elements),
            kit::storage(knot.indices)};
  }

  kit::RayGeometry knot;
  kit::Build bottom;
  kit::Build top;
};

Frame query_frame(Setup& setup, const Field& field, uint32_t width, uint32_t height, uint32_t passes) {
  const kit::Image picture = kit::make_image(setup.device, {.width = width, .height = height});
  const kit::Pipeline pipeline =
      kit::make_compute(setup.device, kit::embedded_shader("rays.comp"), field.bindings(setup, picture));
  return {picture, [=, bottom = field.bottom.structure()](kit::Commands& commands) {
            commands.bind(pipeline);
            for (uint32_t i = 0; i < passes; ++i) {
              vkCmdDispatch(commands, width / 8, height / 8, 1);
              commands.barrier();
            }
          }};
}

}  // namespace

Frame ray_query_scene(Setup& setup) {
  const Field field(setup, 1, 0);
  field.build(setup.device);
  return query_frame(setup, field, kRayWidth, kRayHeight, setup.scaled(1));
}

Frame ray_pipeline_scene(Setup& setup) {
  const Field field(setup, 1, 0);
  field.build(setup.device);
  const kit::Image picture = kit::make_image(setup.device, {.width = kRayWidth, .height = kRayHeight});
  kit::RayDesc desc = {.generation = kit::embedded_shader("bounce.rgen"),
                       .misses = {{{kit::embedded_shader("bounce.rmiss")}}},
                       .bindings = field.bindings(setup, picture)};
  for (uint32_t material = 0; material < kMaterials; ++material) {
    const float share = static_cast<float>(material) / kMaterials;
    desc.hits.push_back({{kit::embedded_shader("bounce.rchit")}, {share, 0.5F, 1 - share, 0}});
    desc.hits.back().shaders[0].constants = {material};
  }
  return {picture, [pipeline = kit::make_ray_pipeline(setup.device, desc), passes = setup.scaled(1),
                    bottom = field.bottom.structure()](kit::Commands& commands) {
            commands.bind(pipeline);
            for (uint32_t i = 0; i < passes; ++i) {
              pipeline.trace(commands, kRayWidth, kRayHeight);
              commands.barrier();
            }
          }};
}

// The small picture only shows that the structure is right.
Frame ray_build_scene(Setup& setup) {
  const Field field(setup, setup.scale, VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR);
  const Frame view = query_frame(setup, field, 64, 40, 1);
  return {view.image, [=](kit::Commands& commands) {
            field.bottom.record(commands);
            field.bottom.record(commands, true);
            field.top.record(commands);
            view.record(commands);
          }};
}

}  // namespace bench
