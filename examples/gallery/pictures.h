// The gallery's pictures. Each function draws one, and returns the image that holds it.
#pragma once

#include "examples/kit/camera.h"
#include "examples/kit/commands.h"

namespace gallery {

constexpr uint32_t kWidth = 960;
constexpr uint32_t kHeight = 540;

// The shaders write linear light, and the attachment encodes it.
constexpr kit::PassDesc kPlainPass{.width = kWidth, .height = kHeight, .color = VK_FORMAT_R8G8B8A8_SRGB};
constexpr kit::PassDesc kSmoothPass{.width = kWidth,
                                    .height = kHeight,
                                    .color = VK_FORMAT_R8G8B8A8_SRGB,
                                    .depth = VK_FORMAT_D32_SFLOAT,
                                    .samples = VK_SAMPLE_COUNT_4_BIT,
                                    .clear = {{0.008F, 0.010F, 0.018F, 1}},
                                    .transient = true};

inline kit::Binding camera_binding(const kit::Device& device, const kit::View& view) {
  return kit::uniform(kit::make_buffer(device, std::vector{kit::make_camera(view)}));
}

// Runs one render pass, and returns its colour.
inline kit::Image render(const kit::Device& device, const kit::Pass& pass, const kit::Recorder& draw) {
  kit::run(device, [&](kit::Commands& commands) {
    commands.begin(pass);
    draw(commands);
    commands.end();
  });
  return pass.colors.empty() ? pass.depth.image : pass.color();
}

kit::Image still_life(const kit::Device& device);
kit::Image topologies(const kit::Device& device);
kit::Image path_traced(const kit::Device& device);

// procedural.cpp
kit::Image ember(const kit::Device& device);
kit::Image galaxy(const kit::Device& device);
kit::Image mandelbrot(const kit::Device& device);

// amplified.cpp
kit::Image meshlets(const kit::Device& device);
kit::Image terrain(const kit::Device& device);
kit::Image city(const kit::Device& device);

}  // namespace gallery
