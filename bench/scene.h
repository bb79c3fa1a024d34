// The benchmark's scenes, and what one is given to set itself up.
#pragma once

#include <chrono>
#include <span>
#include <string_view>

#include "bench/agreement.h"
#include "examples/kit/camera.h"
#include "examples/kit/commands.h"

namespace bench {

constexpr uint32_t kWidth = 1920;
constexpr uint32_t kHeight = 1080;

using Clock = std::chrono::steady_clock;

struct Setup {
  const kit::Device& device;
  double scale = 1;
  bool coarse = false;
  // Spent on making content, which is not the driver's time.
  Clock::duration content_time{};

  // `count` times the scale, and at least 1.
  uint32_t scaled(uint32_t count) const;
  kit::Pass make_pass(VkFormat depth = VK_FORMAT_UNDEFINED,
                      VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) const;
  // At the scene's shading rate.
  kit::Pipeline make_graphics(const kit::Pass& pass, kit::GraphicsDesc desc) const;
  kit::Binding camera(const kit::View& view) const;

  // `make` must not call Vulkan.
  auto content(const auto& make) {
    const Clock::time_point start = Clock::now();
    auto result = make();
    content_time += Clock::now() - start;
    return result;
  }
};

struct Frame {
  // Holds the picture once the commands have run.
  kit::Image image;
  kit::Recorder record;
};

// A frame of one render pass.
Frame frame_of(const kit::Pass& pass, const kit::Recorder& draw);

struct Scene {
  std::string_view name;
  std::string_view description;
  Frame (*set_up)(Setup&) = nullptr;
  // Null if every driver can draw the scene.
  bool (*supported)(const kit::Features&) = nullptr;
  Difference tolerance = kDefaultTolerance;
  // Drawn at a 2x2 shading rate, which needs VK_KHR_fragment_shading_rate.
  bool coarse = false;
};

std::span<const Scene> scenes();
// Throws std::invalid_argument if there is none.
const Scene& find_scene(std::string_view name);

// pixel_scenes.cpp
Frame fill_scene(Setup& setup);
Frame texture_scene(Setup& setup);
Frame raymarch_scene(Setup& setup);
Frame material_scene(Setup& setup);
Frame overdraw_scene(Setup& setup);
Frame msaa_scene(Setup& setup);
Frame blur_scene(Setup& setup);

// primitive_scenes.cpp
Frame triangles_scene(Setup& setup);
Frame strips_scene(Setup& setup);
Frame lines_scene(Setup& setup);
Frame draws_scene(Setup& setup);

// stage_scenes.cpp
Frame tessellation_scene(Setup& setup);
Frame geometry_scene(Setup& setup);
Frame mesh_scene(Setup& setup);
Frame generated_scene(Setup& setup);

// compute_scenes.cpp
Frame matrix_scene(Setup& setup);
Frame reduce_scene(Setup& setup);
Frame quantised_scene(Setup& setup);

// engine_scenes.cpp
Frame forward_scene(Setup& setup);
Frame bindless_scene(Setup& setup);

// ray_scenes.cpp
Frame ray_query_scene(Setup& setup);
Frame ray_pipeline_scene(Setup& setup);
Frame ray_build_scene(Setup& setup);

// interface_scenes.cpp
Frame interface_scene(Setup& setup);

}  // namespace bench
