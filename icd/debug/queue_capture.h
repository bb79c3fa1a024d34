// Hands a queue's commands to the capture, with the names that the application gave to things.
#pragma once

#include <memory>

#include "capture/recorder.h"
#include "icd/debug/draw_place.h"

namespace scoria::icd {

class Executor;

// For the queue's thread. The members that name a command do that command too.
class QueueCapture {
 public:
  // Null while SCORIA_CAPTURE is off.
  static std::unique_ptr<QueueCapture> create(Executor& executor, pipeline::Context& context);
  QueueCapture(Executor& executor, pipeline::Context& context, std::unique_ptr<capture::Recorder> recorder);

  // Records what lets the next render pass instance name its attachments. It does nothing while SCORIA_CAPTURE is off.
  static void name_attachments(VkCommandBuffer commands, const VkRenderingInfo& info);

  // Returns whether the submit is captured. Only then may the others be called.
  bool begin_submit() { return recorder_->begin_submit(); }

  void begin_rendering(const raster::RenderTargets& targets);
  void end_rendering() { recorder_->end_rendering(); }
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect);
  void draw(const pipeline::Draw& draw);
  void draw(const mesh::GroupDraw& draw, decltype(mesh::draw_mesh_tasks)& function);
  void dispatch(const pipeline::Dispatch& dispatch);
  void abandon() noexcept;

 private:
  capture::Identity identify(Action action);

  Executor& executor_;
  pipeline::Context& context_;
  std::unique_ptr<capture::Recorder> recorder_;
  capture::AttachmentNames attachment_names_;
  Action last_action_ = Action::Other;
};

}  // namespace scoria::icd
