// Textures and models that several scenes draw.
#pragma once

#include <vector>

#include "bench/scene.h"
#include "examples/kit/random.h"
#include "examples/kit/shapes.h"
#include "examples/kit/transfer.h"

namespace bench {

// Both repeat every 1,024 texels.
kit::Rgba8 brick_texel(uint32_t x, uint32_t y);
// A slope in red and green, roughness in blue.
kit::Rgba8 relief_texel(uint32_t x, uint32_t y);

// 1024x1024, with all its levels.
kit::Binding trilinear_texture(Setup& setup, kit::Rgba8 (*texel)(uint32_t, uint32_t),
                               VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// With a random rotation and colour.
kit::Instance tumbled(kit::Random& random, kit::Vec3 position, float size);

constexpr kit::View kFieldView{.eye = {0, 8, 7}, .target = {0, 0, 0.5F}};

// 36 tori of 2,048 triangles each, over a floor that fills kFieldView.
std::vector<kit::Model> field_of_tori(Setup& setup);

}  // namespace bench
