#include "icd/pipeline/commands_layout.h"

#include <bit>
#include <string>

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "shader_jit/abi/vertex.h"

namespace scoria::icd {
namespace {

// Push data is push constants by another name.
VkIndirectCommandsTokenTypeEXT plain_type(VkIndirectCommandsTokenTypeEXT type) {
  if (type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT) return VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT;
  return type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT
             ? VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT
             : type;
}

uint32_t token_bytes(const VkIndirectCommandsLayoutTokenEXT& token) {
  switch (token.type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT: {
      const VkIndirectCommandsExecutionSetTokenEXT& set = *token.data.pExecutionSet;
      const int indices =
          set.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT ? 1 : std::popcount(set.shaderStages);
      return static_cast<uint32_t>(indices) * sizeof(uint32_t);
    }
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
      return token.data.pPushConstant->updateRange.size;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
      return 0;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
      return sizeof(VkBindIndexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
      return sizeof(VkBindVertexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
      return sizeof(VkDrawIndexedIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT:
      return sizeof(VkDrawIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
      return sizeof(VkDispatchIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
      return sizeof(VkTraceRaysIndirectCommand2KHR);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
      return sizeof(VkDrawMeshTasksIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_NV_EXT:
      return sizeof(VkDrawMeshTasksIndirectCommandNV);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_NV_EXT:
      return sizeof(VkDrawIndirectCountIndirectCommandEXT);
    default:
      throw Error(VK_ERROR_UNKNOWN, "generated commands have no token of type " + std::to_string(token.type));
  }
}

Token read_token(VkIndirectCommandsLayoutTokenEXT given) {
  given.type = plain_type(given.type);
  Token token{given.type, given.offset, token_bytes(given)};
  if (given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT ||
      given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT) {
    token.push_range = given.data.pPushConstant->updateRange;
    if (uint64_t{token.push_range.offset} + std::max<uint32_t>(token.push_range.size, sizeof(uint32_t)) >
        jit::kMaxPushConstantBytes) {
      throw Error(VK_ERROR_UNKNOWN, "a push constant token reaches past maxPushConstantsSize");
    }
  } else if (given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT) {
    token.vertex_binding = given.data.pVertexBuffer->vertexBindingUnit;
    if (token.vertex_binding >= jit::kMaxVertexBindings) {
      throw Error(VK_ERROR_UNKNOWN, "a vertex buffer token names a binding past maxVertexInputBindings");
    }
  } else if (given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT) {
    token.dxgi_index_type = given.data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
  }
  if (token.bytes == 0) token.offset = 0;
  return token;
}

}  // namespace

IndirectCommandsLayout::IndirectCommandsLayout(const VkIndirectCommandsLayoutCreateInfoEXT& info)
    : stride_(info.indirectStride) {
  for (const VkIndirectCommandsLayoutTokenEXT& given : std::span(info.pTokens, info.tokenCount)) {
    const Token& token = tokens_.emplace_back(read_token(given));
    sequence_bytes_ = std::max(sequence_bytes_, uint64_t{token.offset} + token.bytes);
  }
}

VkResult entry::CreateIndirectCommandsLayoutEXT(VkDevice device, const VkIndirectCommandsLayoutCreateInfoEXT* info,
                                                const VkAllocationCallbacks* callbacks,
                                                VkIndirectCommandsLayoutEXT* layout) {
  return create_child(device, callbacks, layout, *info);
}

void entry::DestroyIndirectCommandsLayoutEXT(VkDevice device, VkIndirectCommandsLayoutEXT layout,
                                             const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, layout);
}

}  // namespace scoria::icd
