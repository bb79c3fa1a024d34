#include "examples/mistakes/scene.h"

#include "examples/kit/embedded.h"
#include "examples/kit/labels.h"
#include "examples/kit/shapes.h"
#include "examples/kit/transfer.h"

namespace mistakes {
namespace {

constexpr uint32_t kWidth = 640;
constexpr uint32_t kHeight = 360;
constexpr uint32_t kPaletteSize = 64;
constexpr uint32_t kTextureSize = 64;
constexpr uint32_t kTextureBinding = 2;

struct Material {
  uint32_t palette_size;
  float light_distance;
  float stripe_width;
  float tint;
  float wear;
};

using kit::labelled;
using kit::set_name;

kit::Image make_checks(const kit::Device& device, const char* name, bool uploads) {
  const auto texel = [](uint32_t x, uint32_t y) {
    const uint8_t shade = (x ^ y) < kTextureSize / 2 ? 255 : 190;
    return kit::Rgba8{shade, shade, shade, 255};
  };
  kit::Image image = uploads ? kit::make_texture(device, kit::make_mip_chain(kTextureSize, texel))
                             : kit::make_image(device, {.width = kTextureSize, .height = kTextureSize});
  set_name(device, VK_OBJECT_TYPE_IMAGE, image.handle, name);
  return image;
}

kit::Image make_bumps(const kit::Device& device) {
  const auto texel = [](uint32_t x, uint32_t y) {
    return kit::Rgba8{static_cast<uint8_t>(96 + x), static_cast<uint8_t>(96 + y), 255, 255};
  };
  kit::Image image = kit::make_texture(device, kit::make_mip_chain(kTextureSize, texel));
  set_name(device, VK_OBJECT_TYPE_IMAGE, image.handle, "normal map");
  return image;
}

// A set like the pipeline's own, in which only the bindings before the texture are written.
std::pair<VkDescriptorSet, kit::Owner> copy_set_without_texture(const kit::Device& device,
                                                                const kit::Pipeline& pipeline,
                                                                const std::vector<kit::Binding>& bindings) {
  std::vector<VkDescriptorSetLayoutBinding> slots;
  std::vector<VkDescriptorPoolSize> sizes;
  for (const kit::Binding& binding : bindings) {
    slots.push_back({static_cast<uint32_t>(slots.size()), binding.type, 1, VK_SHADER_STAGE_ALL, nullptr});
    sizes.push_back({binding.type, 1});
  }
  const auto count = static_cast<uint32_t>(bindings.size());
  const VkDescriptorSetLayoutCreateInfo layout_info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0,
                                                    count, slots.data()};
  const VkDescriptorPoolCreateInfo pool_info{
      VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, count, sizes.data()};
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  kit::check(vkCreateDescriptorSetLayout(device, &layout_info, nullptr, &layout), "vkCreateDescriptorSetLayout");
  const kit::Owner layout_owner =
      kit::make_owner([&device, layout] { vkDestroyDescriptorSetLayout(device, layout, nullptr); });
  VkDescriptorPool pool = VK_NULL_HANDLE;
  kit::check(vkCreateDescriptorPool(device, &pool_info, nullptr, &pool), "vkCreateDescriptorPool");
  kit::Owner owner = kit::make_owner([&device, pool, layout_owner] { vkDestroyDescriptorPool(device, pool, nullptr); });

  const VkDescriptorSetAllocateInfo set_info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  kit::check(vkAllocateDescriptorSets(device, &set_info, &set), "vkAllocateDescriptorSets");
  for (uint32_t binding = 0; binding < kTextureBinding; ++binding) {
    const VkCopyDescriptorSet copy{
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, pipeline.set, binding, 0, set, binding, 0, 1};
    vkUpdateDescriptorSets(device, 0, nullptr, 1, &copy);
  }
  return {set, std::move(owner)};
}

void bind_short_lived_texture(const kit::Device& device, VkDescriptorSet set, const kit::Sampler& sampler) {
  const kit::Image texture = make_checks(device, "temporary checks", true);
  const VkDescriptorImageInfo image{sampler.handle, texture.view, VK_IMAGE_LAYOUT_GENERAL};
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .dstSet = set,
                                   .dstBinding = kTextureBinding,
                                   .descriptorCount = 1,
                                   .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                   .pImageInfo = &image};
  vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
}

class Scene {
 public:
  Scene(const kit::Device& device, const Choices& choices)
      : device_(device),
        choices_(choices),
        pass_(kit::make_pass(device, {.width = kWidth,
                                      .height = kHeight,
                                      .color = VK_FORMAT_R8G8B8A8_SRGB,
                                      .depth = VK_FORMAT_D32_SFLOAT,
                                      .clear = {{0.03F, 0.05F, 0.1F, 1}}})),
        palette_(kit::make_buffer(device, kPaletteSize * sizeof(kit::Vec4))),
        sampler_(kit::make_sampler(device)) {
    pass_.depth.clear.depthStencil.depth = choices.depth_clear;
    pass_.depth.load = choices.depth_load;
    set_name(device, VK_OBJECT_TYPE_IMAGE, pass_.color().handle, "picture");
    set_name(device, VK_OBJECT_TYPE_IMAGE, pass_.depth.image.handle, "depth buffer");
    set_name(device, VK_OBJECT_TYPE_BUFFER, palette_.handle, "palette");
  }

  kit::Image draw() const {
    kit::run(device_, [&](kit::Commands& commands) {
      set_name(device_, VK_OBJECT_TYPE_COMMAND_BUFFER, VkCommandBuffer{commands}, "frame");
      labelled(device_, commands, "palette", [&] { make_palette(commands); });
      labelled(device_, commands, "scene", [&] {
        commands.begin(pass_);
        labelled(device_, commands, "floor", [&] { draw_floor(commands); });
        labelled(device_, commands, "knot", [&] { draw_knot(commands); });
        commands.end();
      });
    });
    return pass_.color();
  }

 private:
  void make_palette(kit::Commands& commands) const {
    kit::Shader shader = kit::embedded_shader("palette.comp");
    shader.constants = {choices_.has_barrier, choices_.returns_before_barrier, choices_.divides_integers};
    const kit::Pipeline pipeline = kit::make_compute(device_, shader, {kit::storage(palette_)});
    set_name(device_, VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "palette");
    const kit::Buffer groups = kit::make_buffer(device_, std::vector<uint32_t>{choices_.workgroups, 1, 1});
    commands.keep(groups.owner);
    commands.bind(pipeline);
    vkCmdDispatchIndirect(commands, groups, 0);
    commands.barrier();
  }

  kit::GraphicsDesc describe(const Choices& choices) const {
    const kit::Image texture = choices.texture == Texture::Other
                                   ? make_bumps(device_)
                                   : make_checks(device_, "checks", choices.texture != Texture::NeverUploaded);
    const kit::Buffer camera = kit::make_buffer(
        device_,
        std::vector{kit::make_camera({.eye = {0, 2.4F, 4.4F}, .target = {0, 1, 0}, .aspect = choices.aspect})});
    return {.shaders = {kit::embedded_shader("model.vert"), kit::embedded_shader("surface.frag")},
            .bindings = {kit::uniform(camera), kit::storage(palette_), kit::sampled(texture, sampler_)},
            .streams = kit::model_streams(),
            .cull = VK_CULL_MODE_BACK_BIT,
            .front_face = choices.front_face,
            .blends = {{.colorWriteMask = choices.write_mask}}};
  }

  void draw_floor(kit::Commands& commands) const {
    const Choices right;
    const kit::Pipeline pipeline = kit::make_graphics(device_, pass_, describe(right));
    set_name(device_, VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "floor");
    commands.bind(pipeline);
    commands.push(Material{right.palette_size, right.light_distance, right.stripe_width, 0, right.wear});
    kit::make_model(device_, kit::make_grid(1, 1, kit::plane_surface), {{.size = 3, .color = {0.3F, 0.33F, 0.4F, 1}}})
        .draw(commands);
  }

  void draw_knot(kit::Commands& commands) const {
    const kit::GraphicsDesc desc = describe(choices_);
    kit::Pipeline pipeline = kit::make_graphics(device_, pass_, desc);
    set_name(device_, VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "knot");
    if (choices_.texture == Texture::Destroyed) bind_short_lived_texture(device_, pipeline.set, sampler_);
    if (choices_.texture == Texture::NeverBound) {
      auto [set, owner] = copy_set_without_texture(device_, pipeline, desc.bindings);
      pipeline.set = set;
      commands.keep(std::move(owner));
    }
    commands.bind(pipeline);
    commands.push(Material{choices_.palette_size, choices_.light_distance, choices_.stripe_width, 1, choices_.wear});
    const VkRect2D scissor{{0, 0}, choices_.sets_scissor_size ? VkExtent2D{kWidth, kHeight} : VkExtent2D{}};
    vkCmdSetScissor(commands, 0, 1, &scissor);

    kit::Shape shape = kit::make_grid(150, 12, kit::knot_surface);
    // Where a buffer goes on past its mesh, no check can see a wrong offset.
    if (choices_.vertex_bytes_skipped != 0) shape.vertices.emplace_back();
    const kit::Model knot = kit::make_model(device_, shape, {{choices_.position, 1.15F, choices_.rotation}});
    set_name(device_, VK_OBJECT_TYPE_BUFFER, knot.vertices.handle, "knot vertices");
    set_name(device_, VK_OBJECT_TYPE_BUFFER, knot.indices.handle, "knot indices");
    commands.bind_vertices(knot.vertices, 0, choices_.vertex_bytes_skipped);
    commands.bind_vertices(knot.instances, 1);
    commands.bind_indices(knot.indices);
    const uint32_t count = static_cast<uint32_t>(shape.indices.size()) * choices_.index_count_scale;
    vkCmdDrawIndexed(commands, count, 1, 0, choices_.vertex_offset, 0);
  }

  const kit::Device& device_;
  const Choices& choices_;
  kit::Pass pass_;
  kit::Buffer palette_;
  kit::Sampler sampler_;
};

}  // namespace

kit::Image draw_scene(const kit::Device& device, const Choices& choices) { return Scene(device, choices).draw(); }

}  // namespace mistakes
