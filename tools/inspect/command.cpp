#include "tools/inspect/command.h"

#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {

std::string Command::title() const {
  std::string text = name.text() + (what.empty() ? "" : " (" + what + ")");
  for (const std::string& label : labels) text += (&label == labels.data() ? " \"" : " / \"") + label + '"';
  return text;
}

Command command_of(const capture::Draw& draw) {
  return {{"draw", draw.id}, draw.command, draw.labels, &draw.traffic, draw.shaders, draw.push_constants, &draw};
}

std::optional<Command> command_of(const capture::Capture& capture, const capture::Event& event) {
  if (const auto* draw = std::get_if<capture::Draw>(&event)) return command_of(*draw);
  if (const auto* work = std::get_if<capture::Dispatch>(&event)) {
    return Command{{"dispatch", work->id},
                   work->command,
                   work->origin.labels,
                   &work->traffic,
                   work->shaders,
                   work->push_constants,
                   nullptr,
                   work};
  }
  if (const auto* transfer = std::get_if<capture::Transfer>(&event)) {
    return Command{{"transfer", transfer->id}, transfer->kind, transfer->origin.labels, &transfer->traffic};
  }
  if (const auto* end = std::get_if<capture::PassEnd>(&event)) {
    return Command{{"pass", end->pass}, "", capture.pass(end->pass).begin->origin.labels, &end->traffic};
  }
  return std::nullopt;
}

Command find_command(const capture::Capture& capture, const CommandName& name) {
  uint64_t count = 0;
  for (const capture::Event& event : capture.events()) {
    const std::optional command = command_of(capture, event);
    if (!command || command->name.type != name.type) continue;
    if (command->name.id == name.id) return *command;
    ++count;
  }
  throw Failure(kBadUsage, "there is no " + name.text() + ": the capture has " + counted(count, name.type));
}

uint32_t shader_of(const capture::Capture& capture, const Command& command, std::string_view stage) {
  for (const uint32_t id : command.shaders) {
    if (capture.shader(id).stage == stage) return id;
  }
  return 0;
}

}  // namespace scoria::tools
