// A dispatch and a textured draw over several tiles, whose every pixel the host can predict.
#pragma once

#include "examples/kit/commands.h"

namespace scoria::test {

// Each pattern has a fragment shader of its own.
struct Pattern {
  uint32_t seed = 0;
  uint32_t steps = 0;  // of a loop
};

// With so many, the shader's first draw asks for a compile. Only SCORIA_COMPILE=always makes sure that one happens.
constexpr uint32_t kManySteps = 400;

class Scene {
 public:
  // Uses the device's first queue.
  explicit Scene(const kit::Device& device);

  kit::Pipeline make_pipeline(Pattern pattern) const;
  // Draws, and copies the picture to where check() reads it. `pipeline` was made for the pattern by any scene.
  void record(kit::Commands& commands, const kit::Pipeline& pipeline, Pattern pattern) const;
  // Throws at a wrong pixel.
  void check(Pattern pattern) const;
  // All three, on the device's first queue.
  void draw(Pattern pattern) const;

 private:
  const kit::Device& device_;
  kit::Pass pass_;
  kit::Buffer picture_;
  std::vector<kit::Binding> bindings_;
};

// Ends the recording and submits it, without waiting. The commands cannot be used again.
void submit_to(VkQueue queue, kit::Commands& commands, VkFence fence = VK_NULL_HANDLE);

}  // namespace scoria::test
