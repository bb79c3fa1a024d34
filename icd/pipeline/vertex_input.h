// Vertex input state by location and binding, from either of the two forms in which Vulkan describes it.
#pragma once

#include <bit>
#include <span>

#include "shader_jit/abi/vertex.h"

namespace scoria::icd {

struct VertexInput {
  struct Binding {
    uint32_t stride = 0;
    uint32_t divisor = 1;
  };

  explicit VertexInput(const VkPipelineVertexInputStateCreateInfo& info);
  VertexInput(std::span<const VkVertexInputBindingDescription2EXT> binding_list,
              std::span<const VkVertexInputAttributeDescription2EXT> attribute_list);

  // `visit` takes the index and the Binding of each one that is described.
  template <typename Visit>
  void for_each_binding(const Visit& visit) const {
    for (uint32_t rest = described; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<uint32_t>(std::countr_zero(rest));
      visit(index, bindings[index]);
    }
  }

  jit::VertexAttribute attributes[jit::kMaxLocations];
  Binding bindings[jit::kMaxVertexBindings];
  uint32_t described = 0;  // a bit for each binding
};

}  // namespace scoria::icd
