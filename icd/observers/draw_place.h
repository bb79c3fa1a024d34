// Which draw or dispatch a queue is running, in terms that the application's author can look for.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "icd/base/object.h"
#include "icd/pipeline/bind_point.h"
#include "icd/recording/position.h"
#include "icd/recording/queue_activity.h"

namespace scoria::icd {

class Executor;

enum class Action : uint8_t { Draw, Dispatch, Rays, Other };

// Work with rays is numbered with the dispatches.
constexpr bool is_dispatch(Action action) { return action == Action::Dispatch || action == Action::Rays; }

constexpr BindPoint bind_point_of(Action action) {
  if (action == Action::Rays) return BindPoint::RayTracing;
  return action == Action::Dispatch ? BindPoint::Compute : BindPoint::Graphics;
}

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

// The members below are for a queue's thread.
DrawPlace current_place(const Executor& executor, Action action);
NamedObject name_object(Device& device, VkObjectType type, const Object& object);

// Such as "draw 3 (vkCmdDraw) of pass 1, command buffer 1, submit 2".
std::string describe_position(const Position& position, Action action);
// Such as "pipeline" or "image view".
const char* object_type_name(VkObjectType type);

}  // namespace scoria::icd
