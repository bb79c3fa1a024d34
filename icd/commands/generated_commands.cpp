// Runs generated commands by reading their tokens on the queue's thread. Shaders write the stream, so each address,
// index and count in it is checked before it is used.
#include <optional>

#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/device/device.h"
#include "icd/pipeline/commands_layout.h"
#include "icd/pipeline/execution_set.h"
#include "icd/pipeline/shader_object.h"
#include "icd/resource/memory.h"

namespace scoria::icd {
namespace {

std::optional<VkIndexType> index_type(uint32_t value, bool dxgi) {
  struct Names {
    VkIndexType vulkan;
    uint32_t dxgi;  // the DXGI_FORMAT of one unsigned integer of that size
  };
  static constexpr Names kTypes[] = {{VK_INDEX_TYPE_UINT32, 42}, {VK_INDEX_TYPE_UINT16, 57}, {VK_INDEX_TYPE_UINT8, 62}};
  for (const Names& type : kTypes) {
    if (value == (dxgi ? type.dxgi : static_cast<uint32_t>(type.vulkan))) return type.vulkan;
  }
  return std::nullopt;
}

class Interpreter {
 public:
  Interpreter(Executor& executor, const VkGeneratedCommandsInfoEXT& info) : executor_(executor), info_(info) {}

  void run() {
    const IndirectCommandsLayout& layout = *from_handle(info_.indirectCommandsLayout);
    IndirectArray sequences{memory_at(executor_, info_.indirectAddress, info_.indirectAddressSize), layout.stride(),
                            info_.maxSequenceCount};
    if (info_.sequenceCountAddress != 0) {
      sequences.count_bytes = memory_at(executor_, info_.sequenceCountAddress, sizeof(uint32_t));
      if (sequences.count_bytes.empty()) return;
    }
    const uint32_t count = sequences.count(executor_, layout.sequence_bytes());
    for (uint32_t index = 0; index < count; ++index) {
      const std::span sequence = sequences.bytes.subspan(uint64_t{index} * layout.stride());
      for (const Token& token : layout.tokens()) {
        if (!run_token(token, sequence.subspan(token.offset, token.bytes), index)) break;
      }
    }
  }

 private:
  // Returns whether the sequence can go on.
  bool run_token(const Token& token, std::span<const std::byte> data, uint32_t sequence_index) {
    switch (token.type) {
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
        return bind_from_set(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
        return bind_index_buffer(token, data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
        bind_vertex_buffer(token, read_value<VkBindVertexBufferIndirectCommandEXT>(data));
        break;
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
        data = std::as_bytes(std::span(&sequence_index, 1));
        [[fallthrough]];
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
        executor_.state().push_constants(token.push_range.stageFlags, token.push_range.offset, data);
        break;
      default:
        run_action(token.type, data);
    }
    return true;
  }

  void run_action(VkIndirectCommandsTokenTypeEXT type, std::span<const std::byte> data) {
    switch (type) {
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT:
        return run_one<VkDrawIndirectCommand>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
        return run_many<VkDrawIndirectCommand>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
        return run_one<VkDrawIndexedIndirectCommand>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
        return run_many<VkDrawIndexedIndirectCommand>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
        return run_one<VkDrawMeshTasksIndirectCommandEXT>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
        return run_many<VkDrawMeshTasksIndirectCommandEXT>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_NV_EXT:
        return run_one<VkDrawMeshTasksIndirectCommandNV>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_NV_EXT:
        return run_many<VkDrawMeshTasksIndirectCommandNV>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
        return run_one<VkDispatchIndirectCommand>(data);
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return run_one<VkTraceRaysIndirectCommand2KHR>(data);
      default:
        throw Error(VK_ERROR_DEVICE_LOST, "generated commands hold a token that is not supported");
    }
  }

  template <typename Command>
  void run_one(std::span<const std::byte> data) {
    run_indirect(executor_, read_value<Command>(data), 0);
  }

  template <typename Command>
  void run_many(std::span<const std::byte> data) {
    const auto array = read_value<VkDrawIndirectCountIndirectCommandEXT>(data);
    const uint32_t count = std::min(array.commandCount, info_.maxDrawCount);
    if (count == 0) return;
    const uint64_t bytes = uint64_t{count - 1} * array.stride + sizeof(Command);
    run_indirect_array<Command>(executor_, {memory_at(executor_, array.bufferAddress, bytes), array.stride, count});
  }

  // Returns false for an empty entry.
  bool bind(const IndirectExecutionSet::Entry& chosen) {
    if (chosen.pipeline) executor_.state().bind(*chosen.pipeline);
    if (chosen.shader) executor_.state().bind(chosen.shader->stage(), chosen.shader);
    return chosen.pipeline || chosen.shader;
  }

  bool bind_from_set(std::span<const std::byte> indices) {
    const IndirectExecutionSet* set = from_handle(info_.indirectExecutionSet);
    for (size_t offset = 0; offset < indices.size(); offset += sizeof(uint32_t)) {
      if (set && bind(set->entry(read_value<uint32_t>(indices, offset)))) continue;
      executor_.report({Garbage::ExecutionSet, read_value<uint32_t>(indices, offset)});
      return false;
    }
    return true;
  }

  bool bind_index_buffer(const Token& token, std::span<const std::byte> data) {
    using Command = VkBindIndexBufferIndirectCommandEXT;
    const auto type = index_type(read_value<uint32_t>(data, offsetof(Command, indexType)), token.dxgi_index_type);
    if (!type) {
      executor_.report({Garbage::IndexType, read_value<uint32_t>(data, offsetof(Command, indexType))});
      return false;
    }
    const auto command = read_value<Command>(data);
    const std::span memory = memory_at(executor_, command.bufferAddress, command.size);
    executor_.state().graphics.index_buffer = {memory.data(), memory.size(), *type};
    return true;
  }

  void bind_vertex_buffer(const Token& token, const VkBindVertexBufferIndirectCommandEXT& command) {
    const std::span memory = memory_at(executor_, command.bufferAddress, command.size);
    jit::VertexBuffer& bound = executor_.state().graphics.vertex_buffers[token.vertex_binding];
    bound = {memory.data(), memory.size(), command.stride, bound.divisor};
    executor_.state().graphics.dirty |= pipeline::dirty::kVertexBuffers;
  }

  Executor& executor_;
  const VkGeneratedCommandsInfoEXT& info_;
};

}  // namespace

void entry::CmdExecuteGeneratedCommandsEXT(VkCommandBuffer commands, VkBool32,
                                           const VkGeneratedCommandsInfoEXT* given) {
  name_command(commands, "vkCmdExecuteGeneratedCommandsEXT");
  record(commands, [info = *given](Executor& executor) {
    if (!executor.state().discarding) Interpreter(executor, info).run();
  });
}

// The stream must stay unchanged from preprocessing to execution, and is then read as it is. So there is nothing to
// prepare, and no memory to prepare it in.
void entry::CmdPreprocessGeneratedCommandsEXT(VkCommandBuffer, const VkGeneratedCommandsInfoEXT*, VkCommandBuffer) {}

void entry::GetGeneratedCommandsMemoryRequirementsEXT(VkDevice, const VkGeneratedCommandsMemoryRequirementsInfoEXT*,
                                                      VkMemoryRequirements2* requirements) {
  report_memory_requirements(0, *requirements);
}

}  // namespace scoria::icd
