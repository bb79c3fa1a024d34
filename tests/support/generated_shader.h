// Seeded, valid shaders, each with a scalar evaluator that says what it must compute.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace scoria::test {

constexpr uint32_t kGeneratedInputWords = 256;

struct GeneratedShader {
  // Declares the input buffer at binding 0, and `void run(uint id, out uvec4 exact, out vec4 loose)`. Vulkan defines
  // every bit of `exact`. It leaves those of `loose` to the driver: fused products, sines, infinities and NaNs.
  std::string glsl;
  std::function<std::array<uint32_t, 4>(uint32_t id, std::span<const uint32_t> input)> exact;
};

GeneratedShader generate_shader(uint64_t seed);

}  // namespace scoria::test
