#include "icd/observers/draw_place.h"

#include "icd/base/annotations.h"
#include "icd/device/device.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"
#include "icd/queue/queue.h"
#include "icd/recording/executor.h"
#include "icd/recording/queue_activity.h"

namespace scoria::icd {
namespace {

void add_shaders(Device& device, const BoundObjects& bound, BindPoint point, std::vector<NamedObject>& objects) {
  if (const Pipeline* pipeline = bound.pipelines[point]) {
    objects.push_back(name_object(device, VK_OBJECT_TYPE_PIPELINE, *pipeline));
    return;
  }
  for (size_t bit = 0; bit < bound.shaders.size(); ++bit) {
    if (!bound.shaders[bit] || bind_point_of(1u << bit) != point) continue;
    objects.push_back(name_object(device, VK_OBJECT_TYPE_SHADER_EXT, *bound.shaders[bit]));
  }
}

}  // namespace

NamedObject name_object(Device& device, VkObjectType type, const Object& object) {
  const std::lock_guard lock(device.annotation_mutex());
  const Annotations* annotations = object.annotations_if_any();
  return {type, reinterpret_cast<uint64_t>(&object), annotations ? annotations->name : ""};
}

DrawPlace current_place(const Executor& executor, Action action) {
  const QueueActivity& activity = queue_activity();
  Device& device = activity.queue->device();
  DrawPlace place{action, executor.position(), {}, activity.queue_labels.labels().size(), {}};
  for (const LabelStack* stack : {&activity.queue_labels, &activity.command_labels}) {
    place.labels.insert(place.labels.end(), stack->labels().begin(), stack->labels().end());
  }
  if (action != Action::Other) add_shaders(device, executor.state().objects, bind_point_of(action), place.objects);
  if (activity.command_buffer) {
    place.objects.push_back(name_object(device, VK_OBJECT_TYPE_COMMAND_BUFFER, *activity.command_buffer));
  }
  place.objects.push_back(name_object(device, VK_OBJECT_TYPE_QUEUE, *activity.queue));
  return place;
}

std::string describe_position(const Position& position, Action action) {
  using std::to_string;
  const std::string command = std::string(" (") + position.command + ")";
  std::string text;
  if (action == Action::Draw) {
    text = "draw " + to_string(position.draw) + command + " of pass " + to_string(position.pass) + ", ";
  } else if (is_dispatch(action)) {
    text = "dispatch " + to_string(position.dispatch) + command + " of ";
  }
  return text + "command buffer " + to_string(position.command_buffer) + ", submit " + to_string(position.submit);
}

const char* object_type_name(VkObjectType type) {
  static constexpr std::pair<VkObjectType, const char*> kNames[] = {
      {VK_OBJECT_TYPE_QUEUE, "queue"},
      {VK_OBJECT_TYPE_COMMAND_BUFFER, "command buffer"},
      {VK_OBJECT_TYPE_PIPELINE, "pipeline"},
      {VK_OBJECT_TYPE_SHADER_EXT, "shader"},
      {VK_OBJECT_TYPE_SHADER_MODULE, "shader module"},
      {VK_OBJECT_TYPE_DESCRIPTOR_SET, "descriptor set"},
      {VK_OBJECT_TYPE_DEVICE_MEMORY, "memory"},
      {VK_OBJECT_TYPE_BUFFER, "buffer"},
      {VK_OBJECT_TYPE_BUFFER_VIEW, "buffer view"},
      {VK_OBJECT_TYPE_IMAGE, "image"},
      {VK_OBJECT_TYPE_IMAGE_VIEW, "image view"},
      {VK_OBJECT_TYPE_SAMPLER, "sampler"},
      {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "acceleration structure"},
  };
  for (const auto& [known, name] : kNames) {
    if (known == type) return name;
  }
  return "object";
}

}  // namespace scoria::icd
