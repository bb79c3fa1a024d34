// The scenes whose cost is in their vertices, primitives or draws.
#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/noise.h"
#include "examples/kit/shapes.h"

namespace bench {
namespace {

using kit::embedded_shader;

constexpr uint32_t kRestart = 0xFFFFFFFF;

kit::Vec4 random_color(kit::Random& random) {
  return {random.between(0.2F, 1), random.between(0.2F, 1), random.between(0.2F, 1), 1};
}

Frame lit_model(Setup& setup, const kit::View& view, VkPrimitiveTopology topology, const kit::Model& model) {
  const kit::Pass pass = setup.make_pass(VK_FORMAT_D32_SFLOAT);
  const kit::Pipeline pipeline =
      kit::make_graphics(setup.device, pass,
                         {.shaders = {embedded_shader("model.vert"), embedded_shader("lit.frag")},
                          .bindings = {setup.camera(view)},
                          .streams = kit::model_streams(),
                          .topology = topology,
                          .restart = topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                          .cull = VK_CULL_MODE_BACK_BIT});
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    model.draw(commands);
  });
}

kit::Shape hills_in_strips(uint32_t cells) {
  kit::Shape shape = kit::make_grid(cells, cells, [](float u, float v) {
    return kit::plane_surface(u, v) + kit::Vec3{0, 0.2F * kit::tiling_noise(u + 1, v + 1, 6, 3), 0};
  });
  shape.indices.clear();
  for (uint32_t row = 0; row < cells; ++row) {
    for (uint32_t column = 0; column <= cells; ++column) {
      shape.indices.insert(shape.indices.end(), {(row + 1) * (cells + 1) + column, row * (cells + 1) + column});
    }
    shape.indices.push_back(kRestart);
  }
  return shape;
}

struct LineVertex {
  float x;
  float y;
  kit::Rgba8 color;
};

// Curves that follow a flow, in steps of about 8 pixels.
std::vector<LineVertex> flow_lines(uint32_t strips, uint32_t length) {
  kit::Random random(4);
  std::vector<LineVertex> vertices;
  for (uint32_t strip = 0; strip < strips; ++strip) {
    float x = random.between(-1, 1);
    float y = random.between(-1, 1);
    const float hue = random.between(0, 1);
    for (uint32_t i = 0; i < length; ++i) {
      const float along = static_cast<float>(i) / static_cast<float>(length);
      vertices.push_back({x, y, {kit::to_unorm8(hue), kit::to_unorm8(along), kit::to_unorm8(1 - hue / 2), 255}});
      const float heading = 2 * kit::tiling_noise(x / 4 + 2, y / 4 + 2, 6, 1) + hue / 4 + along;
      x += kit::cos_turns(heading) * 16 / kWidth;
      y += kit::sin_turns(heading) * 16 / kHeight;
    }
  }
  return vertices;
}

}  // namespace

Frame triangles_scene(Setup& setup) {
  // 2,000 tori of 512 triangles.
  kit::Random random(3);
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < setup.scaled(2000); ++i) {
    const kit::Vec3 position{random.between(-7, 7), random.between(-4, 4), random.between(-1, 1)};
    const kit::Vec3 axis{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
    instances.push_back({position, 0.17F, kit::rotation(axis, random.between(0, 1)), random_color(random)});
  }
  return lit_model(setup, {.eye = {0, 0, 10}}, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                   kit::make_model(setup.device, kit::make_grid(32, 8, kit::torus_surface), instances));
}

Frame strips_scene(Setup& setup) {
  std::vector<kit::Instance> instances;
  for (uint32_t i = 0; i < setup.scaled(1); ++i) {
    instances.push_back({{0, static_cast<float>(i) / 16, 0}, 7, {0, 0, 0, 1}, {0.5F, 0.8F, 0.4F, 1}});
  }
  return lit_model(setup, {.eye = {0, 9, 11}, .target = {0, 0, 1}}, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                   kit::make_model(setup.device, setup.content([] { return hills_in_strips(500); }), instances));
}

Frame lines_scene(Setup& setup) {
  constexpr uint32_t kStrips = 2000;
  constexpr uint32_t kLength = 128;
  const kit::Buffer vertices =
      kit::make_buffer(setup.device, setup.content([] { return flow_lines(kStrips, kLength); }));
  const kit::Pass pass = setup.make_pass();
  const kit::Pipeline pipeline = kit::make_graphics(
      setup.device, pass,
      {.shaders = {embedded_shader("line.vert"), embedded_shader("color.frag")},
       .streams = {{sizeof(LineVertex), {{VK_FORMAT_R32G32_SFLOAT, 0}, {VK_FORMAT_R8G8B8A8_UNORM, 8}}}},
       .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
       .restart = true});
  const kit::Buffer indices = kit::make_buffer(setup.device, setup.content([&] {
    std::vector<uint32_t> result;
    for (uint32_t strip = 0; strip < setup.scaled(kStrips); ++strip) {
      for (uint32_t i = 0; i < kLength; ++i) result.push_back(strip % kStrips * kLength + i);
      result.push_back(kRestart);
    }
    return result;
  }));
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.bind_vertices(vertices);
    commands.bind_indices(indices);
    vkCmdDrawIndexed(commands, static_cast<uint32_t>(indices.size / sizeof(uint32_t)), 1, 0, 0, 0);
  });
}

Frame draws_scene(Setup& setup) {
  struct Sprite {
    // The centre, then the cosine and sine of the rotation times the size.
    kit::Vec4 placement;
    kit::Vec4 color;
  };
  const std::vector<Sprite> sprites = setup.content([&] {
    kit::Random random(5);
    std::vector<Sprite> result;
    for (uint32_t i = 0; i < setup.scaled(20000); ++i) {
      const float turns = random.between(0, 1);
      result.push_back(
          {{random.between(-1, 1), random.between(-1, 1), kit::cos_turns(turns) / 120, kit::sin_turns(turns) / 120},
           random_color(random)});
    }
    return result;
  });
  const kit::Buffer corners = kit::make_buffer<float>(setup.device, {-1, -1, 1, -1, 1, 1, -1, 1});
  const kit::Buffer indices = kit::make_buffer<uint16_t>(setup.device, {0, 1, 2, 0, 2, 3});
  const kit::Pass pass = setup.make_pass();
  const kit::Pipeline pipeline =
      kit::make_graphics(setup.device, pass,
                         {.shaders = {embedded_shader("sprite.vert"), embedded_shader("sprite.frag")},
                          .streams = {{8, {{VK_FORMAT_R32G32_SFLOAT, 0}}}}});
  return frame_of(pass, [=](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.bind_vertices(corners);
    commands.bind_indices(indices, VK_INDEX_TYPE_UINT16);
    for (const Sprite& sprite : sprites) {
      commands.push(sprite);
      vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
    }
  });
}

}  // namespace bench
