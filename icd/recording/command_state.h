// What the commands of a primary command buffer have set so far. It starts afresh with each.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "icd/base/object.h"
#include "icd/pipeline/bind_point.h"
#include "icd/pipeline/draw_state.h"

namespace scoria::icd {

// The objects behind the bound shaders.
struct BoundObjects {
  static constexpr size_t kStageBits = 20;

  ByBindPoint<const Pipeline*> pipelines;                 // null once a shader object has taken its place
  std::array<const ShaderObject*, kStageBits> shaders{};  // by the number of the stage's bit

  friend bool operator==(const BoundObjects&, const BoundObjects&) = default;
};

// The colour attachments, then depth and stencil.
using AttachmentViews = std::array<const ImageView*, jit::kMaxColorAttachments + 2>;

struct CommandState {
  // What a bind point without fixed-function state has. Graphics has both inside `graphics`, for the draw path.
  struct Launch {
    jit::Shader* shader = nullptr;
    pipeline::Bindings bindings;
  };

  pipeline::Bindings& bindings(BindPoint point) {
    return point == BindPoint::Graphics ? graphics.bindings : launches[point].bindings;
  }

  void bind(const Pipeline& pipeline);
  // `object` may be null.
  void bind(VkShaderStageFlagBits stage, const ShaderObject* object);
  void bind_set(VkShaderStageFlags stages, uint32_t index, const std::byte* memory, const uint32_t* dynamic_offsets);
  // `set` is one of those of shader_jit/abi/heap_mapping.h.
  void bind_heap(uint32_t set, std::span<const std::byte> heap);
  void push_constants(VkShaderStageFlags stages, uint32_t offset, std::span<const std::byte> values) {
    for (const BindPoint point : kBindPoints) {
      if (reaches(stages, point)) std::ranges::copy(values, bindings(point).push_constants + offset);
    }
    if (reaches(stages, BindPoint::Graphics)) graphics.dirty |= pipeline::dirty::kPushConstants;
  }

  DrawState graphics;
  ByBindPoint<Launch> launches;
  BoundObjects objects;
  std::span<const std::byte> descriptor_buffers[jit::kMaxDescriptorSets];  // each to the end of its allocation
  AttachmentViews attachment_views{};                                      // kept only for observers
  bool discarding = false;                                                 // by conditional rendering
};

}  // namespace scoria::icd
