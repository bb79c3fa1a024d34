// Object names, and the messengers that hear the driver's errors, warnings and findings.
#include "icd/observers/messenger.h"

#include <mutex>
#include <shared_mutex>

#include "core/base/log_listener.h"
#include "icd/base/annotations.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/device/instance.h"
#include "icd/queue/queue.h"
#include "icd/recording/command_buffer.h"
#include "icd/recording/queue_activity.h"

namespace scoria::icd {

SCORIA_HANDLE(VkDebugUtilsMessengerEXT, Messenger);

// The log belongs to the process, so a message from outside a queue's thread goes to the messengers of every instance.
class Messenger : public Object {
 public:
  Messenger(const Instance& instance, const VkDebugUtilsMessengerCreateInfoEXT& info);
  ~Messenger();

  // To the messengers of `instance`, or to all if it is null.
  static void send(const Instance* instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                   VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT& data);

 private:
  // A linked list has no destructor to run at exit, while a queue may still log.
  static inline std::shared_mutex mutex_;
  static inline Messenger* first_ = nullptr;

  const Instance& instance_;
  VkDebugUtilsMessengerCreateInfoEXT info_;
  Messenger* next_ = nullptr;
};

namespace {

std::vector<VkDebugUtilsLabelEXT> describe(std::span<const Label> stack) {
  std::vector<VkDebugUtilsLabelEXT> labels;
  for (const Label& label : stack) {
    labels.push_back(make_structure<VkDebugUtilsLabelEXT>());
    labels.back().pLabelName = label.name.c_str();
    std::ranges::copy(label.color, labels.back().color);
  }
  return labels;
}

// `name` keeps the text, since the object can be renamed meanwhile.
VkDebugUtilsObjectNameInfoEXT describe(Device& device, VkObjectType type, const Object& object, std::string& name) {
  const std::lock_guard lock(device.annotation_mutex());
  if (const Annotations* annotations = object.annotations_if_any()) name = annotations->name;
  return {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type, reinterpret_cast<uint64_t>(&object),
          name.empty() ? nullptr : name.c_str()};
}

void forward_log(LogLevel level, const char* message) noexcept {
  try {
    const QueueActivity& activity = queue_activity();
    Device* device = activity.queue ? &activity.queue->device() : nullptr;
    std::array<std::string, 2> names;
    std::vector<VkDebugUtilsObjectNameInfoEXT> objects;
    if (device && activity.command_buffer) {
      objects.push_back(describe(*device, VK_OBJECT_TYPE_COMMAND_BUFFER, *activity.command_buffer, names[0]));
    }
    if (device) objects.push_back(describe(*device, VK_OBJECT_TYPE_QUEUE, *activity.queue, names[1]));
    const auto queue_labels = describe(activity.queue_labels.labels());
    const auto command_labels = describe(activity.command_labels.labels());

    auto data = make_structure<VkDebugUtilsMessengerCallbackDataEXT>();
    data.pMessageIdName = "Scoria";
    data.pMessage = message;
    data.queueLabelCount = static_cast<uint32_t>(queue_labels.size());
    data.pQueueLabels = queue_labels.data();
    data.cmdBufLabelCount = static_cast<uint32_t>(command_labels.size());
    data.pCmdBufLabels = command_labels.data();
    data.objectCount = static_cast<uint32_t>(objects.size());
    data.pObjects = objects.data();
    Messenger::send(device ? &device->physical_device().instance() : nullptr,
                    level == LogLevel::Error ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
                                             : VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                    VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, data);
  } catch (const std::exception&) {
    log_message(LogLevel::Info, "a message did not reach the debug messengers");
  }
}

// The handles of these can be the loader's own.
bool belongs_to_instance(VkObjectType type) {
  constexpr std::array kTypes = {VK_OBJECT_TYPE_UNKNOWN,
                                 VK_OBJECT_TYPE_INSTANCE,
                                 VK_OBJECT_TYPE_PHYSICAL_DEVICE,
                                 VK_OBJECT_TYPE_SURFACE_KHR,
                                 VK_OBJECT_TYPE_DISPLAY_KHR,
                                 VK_OBJECT_TYPE_DISPLAY_MODE_KHR,
                                 VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT,
                                 VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT};
  return std::ranges::find(kTypes, type) != kTypes.end();
}

}  // namespace

Messenger::Messenger(const Instance& instance, const VkDebugUtilsMessengerCreateInfoEXT& info)
    : instance_(instance), info_(info) {
  const std::unique_lock lock(mutex_);
  next_ = std::exchange(first_, this);
  set_log_listener(forward_log);
}

Messenger::~Messenger() {
  const std::unique_lock lock(mutex_);
  Messenger** link = &first_;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
  if (!first_) set_log_listener(nullptr);
}

void Messenger::send(const Instance* instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                     VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT& data) {
  const std::shared_lock lock(mutex_);
  for (const Messenger* messenger = first_; messenger; messenger = messenger->next_) {
    const VkDebugUtilsMessengerCreateInfoEXT& wants = messenger->info_;
    if (instance && instance != &messenger->instance_) continue;
    if ((wants.messageSeverity & severity) && (wants.messageType & types)) {
      wants.pfnUserCallback(severity, types, &data, wants.pUserData);
    }
  }
}

void send_message(Device& device, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                  VkDebugUtilsMessageTypeFlagsEXT types, const char* id_name, const char* text, const DrawPlace& place,
                  std::span<const NamedObject> objects) {
  const auto labels = describe(place.labels);
  std::vector<VkDebugUtilsObjectNameInfoEXT> names;
  for (const NamedObject& object : objects) {
    names.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, object.type, object.handle,
                     object.name.empty() ? nullptr : object.name.c_str()});
  }
  auto data = make_structure<VkDebugUtilsMessengerCallbackDataEXT>();
  data.pMessageIdName = id_name;
  data.pMessage = text;
  data.queueLabelCount = static_cast<uint32_t>(place.queue_labels);
  data.pQueueLabels = labels.data();
  data.cmdBufLabelCount = static_cast<uint32_t>(labels.size() - place.queue_labels);
  data.pCmdBufLabels = labels.data() + place.queue_labels;
  data.objectCount = static_cast<uint32_t>(names.size());
  data.pObjects = names.data();
  Messenger::send(&device.physical_device().instance(), severity, types, data);
}

VkResult entry::CreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT* info,
                                             const VkAllocationCallbacks* callbacks,
                                             VkDebugUtilsMessengerEXT* messenger) {
  return create_object(from_handle(instance)->allocator(callbacks), messenger, *from_handle(instance), *info);
}

void entry::DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                          const VkAllocationCallbacks* callbacks) {
  destroy_object(from_handle(instance)->allocator(callbacks), messenger);
}

void entry::SubmitDebugUtilsMessageEXT(VkInstance instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                       VkDebugUtilsMessageTypeFlagsEXT types,
                                       const VkDebugUtilsMessengerCallbackDataEXT* data) {
  Messenger::send(from_handle(instance), severity, types, *data);
}

VkResult entry::SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT* info) {
  if (info->objectHandle == 0 || belongs_to_instance(info->objectType)) return VK_SUCCESS;
  const std::lock_guard lock(from_handle(device)->annotation_mutex());
  Object& object = *reinterpret_cast<Object*>(info->objectHandle);
  object.annotations().name = info->pObjectName ? info->pObjectName : "";
  tell_observers(&ObjectObserver::named, object, object.annotations().name.c_str());
  return VK_SUCCESS;
}

// Tags are for layers: no command reads one back.
VkResult entry::SetDebugUtilsObjectTagEXT(VkDevice, const VkDebugUtilsObjectTagInfoEXT*) { return VK_SUCCESS; }

}  // namespace scoria::icd
