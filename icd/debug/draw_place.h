// Which draw or dispatch a queue is running, in terms that the application's author can look for.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "icd/base/object.h"
#include "icd/debug/queue_activity.h"

namespace scoria::icd {

// Numbers count from 1. Each draw of an indirect, multi or generated command has its own.
struct Position {
  uint64_t submit = 0;          // on its queue, of those that have command buffers
  uint32_t command_buffer = 0;  // in its submit
  uint32_t pass = 0;            // in its primary command buffer; each subpass is one
  uint32_t draw = 0;            // in its pass
  uint32_t dispatch = 0;        // in its primary command buffer
  const char* command = "";     // the latest that name_command() has named
};

// The objects behind the bound shaders.
struct BoundObjects {
  static constexpr size_t kStageBits = 20;

  const Pipeline* graphics = nullptr;  // null once a shader object has taken its place
  const Pipeline* compute = nullptr;
  std::array<const ShaderObject*, kStageBits> shaders{};  // by the number of the stage's bit

  friend bool operator==(const BoundObjects&, const BoundObjects&) = default;
};

enum class Action : uint8_t { Draw, Dispatch, Other };

struct NamedObject {
  VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;
  uint64_t handle = 0;
  std::string name;  // empty if it has none
};

// Text in it is the application's own: pass it through printable() on its way to a terminal.
struct DrawPlace {
  Action action = Action::Other;
  Position position;
  std::vector<Label> labels;  // the queue's, then the command buffer's, outermost first
  size_t queue_labels = 0;
  std::vector<NamedObject> objects;  // the pipeline or shader objects, the command buffer, the queue
};

// Has Position::command say `name`, a literal, from here on. It records nothing unless a setting needs the name.
void name_command(VkCommandBuffer commands, const char* name);

// The members below are for a queue's thread.
DrawPlace current_place(const Position& position, const BoundObjects& bound, Action action);
NamedObject name_object(Device& device, VkObjectType type, const Object& object);

// Such as "draw 3 (vkCmdDraw) of pass 1, command buffer 1, submit 2".
std::string describe_position(const Position& position, Action action);
// Such as "pipeline" or "image view".
const char* object_type_name(VkObjectType type);

}  // namespace scoria::icd
