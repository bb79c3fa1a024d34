#include "bench/scene.h"

#include <algorithm>
#include <utility>

namespace bench {
namespace {

bool has_ray_queries(const kit::Features& features) { return features.ray_query.rayQuery != VK_FALSE; }

constexpr Scene kScenes[] = {
    {"fill", "8 blended full-screen layers", fill_scene},
    {"texture", "3 textured, blended layers", texture_scene},
    {"raymarch", "ray marching, a divergent loop", raymarch_scene},
    {"material", "textured material with 4 lights, 74,000 triangles", material_scene},
    {"overdraw", "the same material, heavy overdraw in no order", overdraw_scene},
    {"triangles", "a million small triangles, instanced", triangles_scene},
    {"strips", "half a million triangles in strips with restart", strips_scene},
    // Drivers may draw lines as rectangles or as parallelograms.
    {"lines", "line strips", lines_scene, nullptr, {.mean = 4, .outliers_percent = 5, .worst_block = 32}},
    {"draws", "20,000 tiny draws with push constants", draws_scene},
    {"msaa", "4x MSAA with resolve", msaa_scene},
    {"tessellation", "displaced quad patches", tessellation_scene,
     [](const kit::Features& f) { return f.core.tessellationShader != VK_FALSE; }},
    {"geometry", "points that a geometry shader makes into quads", geometry_scene,
     [](const kit::Features& f) { return f.core.geometryShader != VK_FALSE; }},
    {"mesh", "meshlets, culled by a task shader", mesh_scene,
     [](const kit::Features& f) { return f.mesh.taskShader && f.mesh.meshShader; }},
    {"generated", "draws that a compute shader culls and generates", generated_scene,
     [](const kit::Features& f) { return f.generated_commands.deviceGeneratedCommands != VK_FALSE; }},
    {"blur", "compute blur with shared memory", blur_scene},
    {"matrix", "a tiled matrix product", matrix_scene},
    {"reduce", "a sum of four million numbers, as a tree in shared memory", reduce_scene},
    {"forward", "clustered forward shading with shadows, a depth pre-pass and post-processing", forward_scene},
    {"bindless", "boxes that each take two of 256 textures from one array", bindless_scene,
     [](const kit::Features& f) { return f.v12.shaderSampledImageArrayNonUniformIndexing != VK_FALSE; }},
    {"interface", "windows with shadows, icons and text", interface_scene},
    {"quantised", "products of vectors with matrices of 4-bit and 8-bit weights", quantised_scene,
     [](const kit::Features& f) { return f.v11.storageBuffer16BitAccess && f.v12.storageBuffer8BitAccess; }},
    {"ray_query", "camera, shadow and scattered rays through ten million instanced triangles", ray_query_scene,
     has_ray_queries},
    {"ray_pipeline", "camera and scattered rays that meet 32 materials", ray_pipeline_scene,
     [](const kit::Features& f) { return f.ray_tracing.rayTracingPipeline != VK_FALSE; }},
    {"ray_build", "a build and a refit of 160,000 triangles", ray_build_scene, has_ray_queries},
    {.name = "raymarch_2x2",
     .description = "ray marching at a 2x2 shading rate",
     .set_up = raymarch_scene,
     .coarse = true},
    {.name = "material_2x2",
     .description = "the material at a 2x2 shading rate",
     .set_up = material_scene,
     .coarse = true},
};

}  // namespace

uint32_t Setup::scaled(uint32_t count) const { return static_cast<uint32_t>(std::max(1.0, std::round(count * scale))); }

kit::Pipeline Setup::make_graphics(const kit::Pass& pass, kit::GraphicsDesc desc) const {
  VkPipelineFragmentShadingRateStateCreateInfoKHR rate{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR, .fragmentSize = {2, 2}};
  if (coarse) desc.adjust = [&](VkGraphicsPipelineCreateInfo& info) { rate.pNext = std::exchange(info.pNext, &rate); };
  return kit::make_graphics(device, pass, desc);
}

kit::Pass Setup::make_pass(VkFormat depth, VkSampleCountFlagBits samples) const {
  return kit::make_pass(device, {.width = kWidth,
                                 .height = kHeight,
                                 .depth = depth,
                                 .samples = samples,
                                 .clear = {{0.04F, 0.06F, 0.12F, 1}},
                                 .transient = true});
}

kit::Binding Setup::camera(const kit::View& view) const {
  return kit::uniform(kit::make_buffer(device, std::vector{kit::make_camera(view)}));
}

Frame frame_of(const kit::Pass& pass, const kit::Recorder& draw) {
  return {pass.color(), [=](kit::Commands& commands) {
            commands.begin(pass);
            draw(commands);
            commands.end();
          }};
}

std::span<const Scene> scenes() { return kScenes; }

const Scene& find_scene(std::string_view name) {
  const auto* scene = std::ranges::find(kScenes, name, &Scene::name);
  if (scene == std::end(kScenes)) throw std::invalid_argument("no scene is named " + std::string(name));
  return *scene;
}

}  // namespace bench
