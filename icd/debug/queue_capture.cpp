#include "icd/debug/queue_capture.h"

#include <array>
#include <utility>

#include "core/log.h"
#include "core/settings.h"
#include "icd/command/executor.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

std::string name_of(Device& device, const ImageView& view) {
  const std::string name = name_object(device, VK_OBJECT_TYPE_IMAGE_VIEW, view).name;
  return name.empty() ? name_object(device, VK_OBJECT_TYPE_IMAGE, *from_handle(view.image())).name : name;
}

}  // namespace

std::unique_ptr<QueueCapture> QueueCapture::create(Executor& executor, pipeline::Context& context) {
  std::unique_ptr<capture::Recorder> recorder = capture::Recorder::create(context);
  return recorder ? std::make_unique<QueueCapture>(executor, context, std::move(recorder)) : nullptr;
}

QueueCapture::QueueCapture(Executor& executor, pipeline::Context& context, std::unique_ptr<capture::Recorder> recorder)
    : executor_(executor), context_(context), recorder_(std::move(recorder)) {}

void QueueCapture::name_attachments(VkCommandBuffer commands, const VkRenderingInfo& info) {
  if (settings().capture_directory.empty()) return;
  const auto view_of = [](const VkRenderingAttachmentInfo* attachment) {
    return attachment ? from_handle(attachment->imageView) : nullptr;
  };
  std::array<const ImageView*, std::tuple_size_v<capture::AttachmentNames>> views{};
  for (uint32_t i = 0; i < info.colorAttachmentCount; ++i) views[i] = view_of(&info.pColorAttachments[i]);
  views[jit::kMaxColorAttachments] = view_of(info.pDepthAttachment);
  views[jit::kMaxColorAttachments + 1] = view_of(info.pStencilAttachment);
  record(commands, [views](Executor& executor) {
    for (size_t i = 0; i < views.size() && executor.capturing; ++i) {
      executor.capturing->attachment_names_[i] = views[i] ? name_of(executor.device(), *views[i]) : "";
    }
  });
}

capture::Identity QueueCapture::identify(Action action) {
  last_action_ = action;
  DrawPlace place = current_place(executor_.position, executor_.bound, action);
  capture::Identity identity{
      place.position.command, describe_position(place.position, action), "", {}, executor_.discarding};
  for (Label& label : place.labels) identity.labels.push_back(std::move(label.name));
  for (const NamedObject& object : place.objects) {
    const bool holds_shaders = object.type == VK_OBJECT_TYPE_PIPELINE || object.type == VK_OBJECT_TYPE_SHADER_EXT;
    if (holds_shaders && !object.name.empty())
      identity.pipeline += (identity.pipeline.empty() ? "" : ", ") + object.name;
  }
  return identity;
}

void QueueCapture::begin_rendering(const raster::RenderTargets& targets) {
  recorder_->begin_rendering(targets, attachment_names_, identify(Action::Other));
}

void QueueCapture::clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  recorder_->clear_attachment(identify(Action::Other), attachment, rect);
}

void QueueCapture::draw(const pipeline::Draw& draw) {
  executor_.graphics.settle();
  recorder_->draw(identify(Action::Draw), executor_.graphics, draw, [&] {
    if (!executor_.discarding) context_.draw(executor_.graphics, draw);
  });
}

void QueueCapture::draw(const mesh::GroupDraw& draw, decltype(mesh::draw_mesh_tasks)& function) {
  recorder_->draw(identify(Action::Draw), executor_.graphics, draw, [&] {
    if (!executor_.discarding) function(context_, executor_.graphics, draw);
  });
}

void QueueCapture::dispatch(const pipeline::Dispatch& dispatch) {
  jit::Shader& shader = *executor_.compute_shader;
  recorder_->dispatch(identify(Action::Dispatch), shader, executor_.compute_bindings, dispatch, [&] {
    context_.dispatch(shader, executor_.compute_bindings, dispatch, executor_.graphics.queries);
  });
}

void QueueCapture::abandon() noexcept {
  try {
    recorder_->abandon(describe_position(executor_.position, last_action_));
  } catch (const std::exception&) {
    log_message(LogLevel::Info, "the capture does not say that the device was lost");
  }
}

}  // namespace scoria::icd
