// One draw, dispatch or transfer of a capture, or the end of a pass, by what they have in common.
#pragma once

#include <optional>
#include <string>

#include "capture/reader.h"

namespace scoria::tools {

struct CommandName {
  std::string type;  // "draw", "dispatch", "transfer" or "pass"
  uint32_t id = 0;

  std::string text() const { return type + " " + std::to_string(id); }
};

struct Command {
  CommandName name;
  std::string what;  // such as "vkCmdDraw" or "copy"
  std::span<const std::string> labels;
  const capture::Traffic* traffic = nullptr;
  std::span<const uint32_t> shaders = {};
  std::span<const uint32_t> push_constants = {};
  const capture::Draw* draw = nullptr;
  const capture::Dispatch* dispatch = nullptr;

  // Such as `draw 3 (vkCmdDraw) "scene" / "cube"`.
  std::string title() const;
  capture::ByteSpan push_bytes() const {
    return {reinterpret_cast<const uint8_t*>(push_constants.data()), push_constants.size_bytes()};
  }
};

Command command_of(const capture::Draw& draw);
// None for any other event.
std::optional<Command> command_of(const capture::Capture& capture, const capture::Event& event);
// Throws Failure if there is none.
Command find_command(const capture::Capture& capture, const CommandName& name);

// The id of the command's shader of this stage, or 0.
uint32_t shader_of(const capture::Capture& capture, const Command& command, std::string_view stage);

}  // namespace scoria::tools
