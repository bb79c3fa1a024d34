// What SCORIA_CHECK and SCORIA_TIMEOUT do round a queue's commands.
#pragma once

#include <optional>

#include "icd/observers/checks/inspector.h"
#include "icd/recording/executor.h"

namespace scoria::icd {

class CommandWatch final : public QueueObserver {
 public:
  CommandWatch(Executor& executor, DeviceChecks& checks) : executor_(executor), inspector_(executor, checks) {}

  void begin_submit() override { inspector_.begin_submit(); }
  void end_submit() override { inspector_.end_submit(); }
  void abandon() noexcept override { inspector_.abandon(); }

  void begin_rendering(const raster::RenderTargets& targets, Next next) override;
  void end_rendering(Next next) override;
  void clear_attachment(const VkClearAttachment& attachment, const VkClearRect& rect, Next next) override;
  void draw(const pipeline::Draw& draw, Next next) override;
  void draw_groups(const mesh::GroupDraw& draw, Next next) override;
  void dispatch(const pipeline::Dispatch& dispatch, Next next) override;
  void ray_work(const RayWork& work, Next next) override;

  void wait(Next next) override;
  bool interrupts() const override { return inspector_.expired(); }
  bool report(const GarbageReport& report, const char* what) override;

 private:
  const DrawWatch& begin_draw();

  Executor& executor_;
  Inspector inspector_;
  std::optional<raster::RenderTargets> targets_;
};

}  // namespace scoria::icd
