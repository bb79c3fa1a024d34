// Commands that are read from a buffer: VK_EXT_device_generated_commands, for one pipeline.
#pragma once

#include <vector>

#include "examples/kit/commands.h"

namespace kit {

// A field of each sequence.
struct Token {
  VkIndirectCommandsTokenTypeEXT type{};
  uint32_t offset = 0;
  // The push constants that it sets.
  uint32_t push_offset = 0;
  uint32_t push_bytes = 0;
  // The vertex binding that it sets.
  uint32_t binding = 0;
};

struct GeneratedDesc {
  Pipeline pipeline{};
  VkShaderStageFlags stages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
  std::vector<Token> tokens{};
  // Whole sequences, `stride` bytes apart.
  Buffer sequences{};
  uint32_t stride = 0;
  // If set, its first word limits the number of sequences.
  Buffer count{};
  // The limit of each token that draws with a count.
  uint32_t max_draws = 0;
};

// Returns what executes the sequences. The pipeline must be bound by then.
Recorder make_generated_commands(const Device& device, const GeneratedDesc& desc);

}  // namespace kit
