// The routines that a pipeline's draws are likely to need, from what is known when it is made.
#pragma once

#include <array>
#include <vector>

#include "pipeline/graphics_state.h"
#include "shader_jit/shader.h"

namespace scoria::pipeline {

struct AttachmentFormats {
  std::array<VkFormat, jit::kMaxColorAttachments> colors{};
  VkFormat depth = VK_FORMAT_UNDEFINED;
  VkFormat stencil = VK_FORMAT_UNDEFINED;
};

struct Prediction {
  jit::Shader* shader;
  jit::Routine* routine;  // suits any images
};

// None if the state cannot draw.
std::vector<Prediction> predict_routines(GraphicsState state, const AttachmentFormats& formats);

}  // namespace scoria::pipeline
