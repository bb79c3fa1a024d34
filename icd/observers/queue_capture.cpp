#include "icd/observers/queue_capture.h"

#include <utility>

#include "capture/recorder.h"
#include "core/base/log.h"
#include "icd/observers/draw_place.h"
#include "icd/recording/executor.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

std::string view_name(Device& device, const ImageView* view) {
  if (!view) return {};
  const std::string name = name_object(device, VK_OBJECT_TYPE_IMAGE_VIEW, *view).name;
  return name.empty() ? name_object(device, VK_OBJECT_TYPE_IMAGE, *from_handle(view->image())).name : name;
}

// In a submit that is captured, the recorder begins, clears and ends the passes itself.
class QueueCapture final : public QueueObserver {
 public:
  QueueCapture(Executor& executor, std::unique_ptr<capture::Recorder> recorder)
      : executor_(executor), recorder_(std::move(recorder)) {}

  void begin_submit() override { capturing_ = recorder_->begin_submit(); }

  void abandon() noexcept override {
    try {
      if (capturing_) recorder_->abandon(describe_position(executor_.position(), last_action_));
    } catch (const std::exception&) {
      log_message(LogLevel::Info, "the capture does not say that the device was lost");
    }
  }

  void begin_rendering(const raster::RenderTargets& targets, Next next) override {
    if (!capturing_) return next();
    static_assert(std::tuple_size_v<capture::AttachmentNames> == std::tuple_size_v<AttachmentViews>);
    for (size_t i = 0; i < attachment_names_.size(); ++i) {
      attachment_names_[i] = view_name(executor_.device(), executor_.state().attachment_views[i]);
    }
    recorder_->begin_rendering(targets, attachment_names_, identify(Action::Other));
  }

  void end_rendering(Next next) override { capturing_ ? recorder_->end_rendering() : next(); }

  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect, Next next) override {
    capturing_ ? recorder_->clear_attachment(identify(Action::Other), attachment, rect) : next();
  }

  void draw(const pipeline::Draw& draw, Next next) override {
    if (!capturing_) return next();
    executor_.state().graphics.settle();
    recorder_->draw(identify(Action::Draw), executor_.state().graphics, draw, next);
  }

  void draw_groups(const mesh::GroupDraw& draw, Next next) override {
    capturing_ ? recorder_->draw(identify(Action::Draw), executor_.state().graphics, draw, next) : next();
  }

  void dispatch(const pipeline::Dispatch& dispatch, Next next) override {
    if (!capturing_) return next();
    CommandState::Launch& compute = executor_.state().launches[BindPoint::Compute];
    recorder_->dispatch(identify(Action::Dispatch), *compute.shader, compute.bindings, dispatch, next);
  }

  void ray_work(const RayWork& work, Next next) override {
    if (!capturing_) return next();
    const pipeline::Bindings& bindings = executor_.state().bindings(BindPoint::RayTracing);
    recorder_->other_work(identify(Action::Rays), work.shaders, bindings, work.parameters, next);
  }

  void transfer(const Movement& moved, Next next) override {
    if (!capturing_) return next();
    recorder_->transfer(identify(Action::Other), moved.kind,
                        {moved.source ? *moved.source : Surface(), moved.source_bytes},
                        {moved.target ? *moved.target : Surface(), moved.target_bytes}, next);
  }

 private:
  capture::Identity identify(Action action) {
    last_action_ = action;
    DrawPlace place = current_place(executor_, action);
    capture::Identity identity{
        place.position.command, describe_position(place.position, action), "", {}, executor_.state().discarding,
        place.position.submit};
    for (Label& label : place.labels) identity.labels.push_back(std::move(label.name));
    for (const NamedObject& object : place.objects) {
      const bool holds_shaders = object.type == VK_OBJECT_TYPE_PIPELINE || object.type == VK_OBJECT_TYPE_SHADER_EXT;
      if (holds_shaders && !object.name.empty())
        identity.pipeline += (identity.pipeline.empty() ? "" : ", ") + object.name;
    }
    return identity;
  }

  Executor& executor_;
  std::unique_ptr<capture::Recorder> recorder_;
  capture::AttachmentNames attachment_names_;
  Action last_action_ = Action::Other;
  bool capturing_ = false;
};

}  // namespace

std::unique_ptr<QueueObserver> DeviceCapture::observe(Executor& executor) {
  std::unique_ptr<capture::Recorder> recorder = capture::Recorder::create(executor.context());
  return recorder ? std::make_unique<QueueCapture>(executor, std::move(recorder)) : nullptr;
}

}  // namespace scoria::icd
