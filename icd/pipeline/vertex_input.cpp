#include "icd/pipeline/vertex_input.h"

#include <string>

#include "core/common/error.h"
#include "icd/base/chain.h"

namespace scoria::icd {
namespace {

uint32_t checked(const char* what, uint32_t value, uint32_t end) {
  if (value < end) return value;
  throw Error(VK_ERROR_UNKNOWN,
              std::string("the vertex input ") + what + " " + std::to_string(value) + " is past the limit");
}

template <typename BindingDescription, typename AttributeDescription>
void describe(VertexInput& input, std::span<const BindingDescription> bindings,
              std::span<const AttributeDescription> attributes) {
  uint32_t per_instance = 0;
  for (const BindingDescription& binding : bindings) {
    input.bindings[checked("binding", binding.binding, jit::kMaxVertexBindings)].stride = binding.stride;
    input.described |= 1u << binding.binding;
    if (binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE) per_instance |= 1u << binding.binding;
  }
  for (const AttributeDescription& attribute : attributes) {
    const uint32_t binding = checked("binding", attribute.binding, jit::kMaxVertexBindings);
    input.attributes[checked("location", attribute.location, jit::kMaxLocations)] = {
        attribute.format, static_cast<uint16_t>(checked("offset", attribute.offset, UINT16_MAX)),
        static_cast<uint8_t>(binding), static_cast<uint8_t>((per_instance >> binding) & 1)};
  }
}

}  // namespace

VertexInput::VertexInput(const VkPipelineVertexInputStateCreateInfo& info) {
  describe(*this, std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount),
           std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount));
  if (const auto* divisors = find_in_chain<VkPipelineVertexInputDivisorStateCreateInfo>(info.pNext)) {
    for (const auto& item : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      bindings[checked("binding", item.binding, jit::kMaxVertexBindings)].divisor = item.divisor;
    }
  }
}

VertexInput::VertexInput(std::span<const VkVertexInputBindingDescription2EXT> binding_list,
                         std::span<const VkVertexInputAttributeDescription2EXT> attribute_list) {
  describe(*this, binding_list, attribute_list);
  for (const VkVertexInputBindingDescription2EXT& item : binding_list) bindings[item.binding].divisor = item.divisor;
}

}  // namespace scoria::icd
