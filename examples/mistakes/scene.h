// One small scene, and the choices in it that a program can get wrong.
#pragma once

#include "examples/kit/camera.h"
#include "examples/kit/resources.h"

namespace mistakes {

enum class Texture : uint8_t { Bound, NeverBound, Destroyed, NeverUploaded, Other };

// The defaults are right. Where the scene has two draws, a choice applies to the knot and leaves the floor alone.
struct Choices {
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  VkColorComponentFlags write_mask = 0xF;
  bool sets_scissor_size = true;
  float depth_clear = 1;
  VkAttachmentLoadOp depth_load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  kit::Vec3 position{0, 1.15F, 0};
  kit::Vec4 rotation = kit::rotation({1, 0.2F, 0}, 0.17F);
  uint32_t index_count_scale = 1;
  int32_t vertex_offset = 0;
  uint32_t vertex_bytes_skipped = 0;
  float aspect = 16.0F / 9;
  Texture texture = Texture::Bound;

  // Read by the fragment shader.
  uint32_t palette_size = 64;
  float light_distance = 6;
  float stripe_width = 0.125F;
  float wear = 0;

  // For the compute shader that makes the palette.
  bool has_barrier = true;
  bool returns_before_barrier = false;
  bool divides_integers = false;
  uint32_t workgroups = 1;
};

// Throws kit::Error if the device is lost.
kit::Image draw_scene(const kit::Device& device, const Choices& choices);

}  // namespace mistakes
